; A float takes churns to the dairy, by daylight or with its lamp lit.
(define (domain dairy)
  (:requirements :adl :typing :durative-actions :timed-initial-literals)
  (:types churn yard)
  (:predicates (float-at ?y - yard) (stands ?c - churn ?y - yard) (aboard ?c - churn)
               (daylight) (lamp))
  (:durative-action drive
    :parameters (?from ?to - yard)
    :duration (= ?duration 4)
    :condition (and (at start (float-at ?from)) (at start (or (daylight) (lamp))))
    :effect (and (at start (not (float-at ?from))) (at end (float-at ?to))))
  (:durative-action light
    :parameters ()
    :duration (= ?duration 0.5)
    :condition (at start (not (lamp)))
    :effect (at end (lamp)))
  (:durative-action load
    :parameters (?c - churn ?y - yard)
    :duration (= ?duration 2)
    :condition (and (at start (stands ?c ?y)) (over all (float-at ?y)))
    :effect (and (at start (not (stands ?c ?y))) (at end (aboard ?c))))
  (:durative-action unload
    :parameters (?c - churn ?y - yard)
    :duration (= ?duration 1)
    :condition (and (at start (aboard ?c)) (over all (float-at ?y)))
    :effect (and (at start (not (aboard ?c))) (at end (stands ?c ?y)))))
