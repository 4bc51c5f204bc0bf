; Pickers carry baskets of fruit to a press. Classical, with costs and some logic.
(define (domain orchard)
  (:requirements :adl :action-costs)
  (:types picker basket - mobile row yard - place)
  (:constants press - yard)
  (:predicates (at ?m - mobile ?p - place) (path ?a ?b - place) (holds ?w - picker ?b - basket)
               (free ?w - picker) (ripe ?r - row) (full ?b - basket) (pressed ?b - basket))
  (:functions (length ?a ?b - place) (total-cost))
  (:action walk
    :parameters (?w - picker ?from ?to - place)
    :precondition (and (at ?w ?from) (or (path ?from ?to) (path ?to ?from)))
    :effect (and (not (at ?w ?from)) (at ?w ?to) (increase (total-cost) (length ?from ?to))))
  (:action lift
    :parameters (?w - picker ?b - basket ?p - place)
    :precondition (and (at ?w ?p) (at ?b ?p) (free ?w))
    :effect (and (not (at ?b ?p)) (not (free ?w)) (holds ?w ?b)))
  (:action pick
    :parameters (?w - picker ?r - row)
    :precondition (and (at ?w ?r) (ripe ?r) (exists (?b - basket) (holds ?w ?b)))
    :effect (and (not (ripe ?r)) (forall (?b - basket) (when (holds ?w ?b) (full ?b)))))
  (:action tip
    :parameters (?w - picker ?b - basket)
    :precondition (and (at ?w press) (holds ?w ?b) (full ?b) (not (pressed ?b)))
    :effect (and (not (holds ?w ?b)) (free ?w) (at ?b press) (pressed ?b))))
