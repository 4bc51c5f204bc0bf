; Beds are watered from a cistern that a pump fills.
(define (domain cistern)
  (:requirements :typing :durative-actions :numeric-fluents)
  (:types bed)
  (:predicates (pump-idle) (dry ?b - bed) (watered ?b - bed))
  (:functions (water) (capacity) (cans) (thirst ?b - bed))
  (:durative-action pump
    :parameters ()
    :duration (= ?duration 2)
    :condition (and (at start (pump-idle)) (at end (<= (+ (water) 4.5) (capacity))))
    :effect (and (at start (not (pump-idle))) (at end (pump-idle)) (at end (increase (water) 4.5))))
  (:durative-action sprinkle
    :parameters (?b - bed)
    :duration (= ?duration (/ (thirst ?b) 2))
    :condition (and (at start (dry ?b)) (at start (>= (cans) 1)) (at start (>= (water) (thirst ?b))))
    :effect (and (at start (not (dry ?b))) (at start (decrease (water) (thirst ?b)))
                 (at start (decrease (cans) 1)) (at end (increase (cans) 1))
                 (at end (watered ?b)))))
