; Pots are fired while the kiln burns, and it may burn only while power is cheap.
(define (domain kiln)
  (:requirements :typing :durative-actions :duration-inequalities :timed-initial-literals :fluents)
  (:types pot)
  (:predicates (cheap) (cold) (hot) (hands-free) (raw ?p - pot) (glazed ?p - pot) (fired ?p - pot))
  (:functions (firing-time ?p - pot))
  (:durative-action burn
    :parameters ()
    :duration (and (>= ?duration 2) (<= ?duration 6))
    :condition (and (at start (cold)) (over all (cheap)))
    :effect (and (at start (not (cold))) (at start (hot)) (at end (not (hot)))))
  (:durative-action glaze
    :parameters (?p - pot)
    :duration (= ?duration 0.5)
    :condition (and (at start (hands-free)) (at start (raw ?p)))
    :effect (and (at start (not (hands-free))) (at start (not (raw ?p)))
                 (at end (hands-free)) (at end (glazed ?p))))
  (:durative-action fire
    :parameters (?p - pot)
    :duration (= ?duration (firing-time ?p))
    :condition (and (at start (glazed ?p)) (over all (hot)))
    :effect (at end (fired ?p))))
