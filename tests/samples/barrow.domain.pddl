; A barrow carries sacks between plots. A muddy plot needs a plank, and wets whatever is carried.
(define (domain barrow)
  (:requirements :adl :typing)
  (:types sack plot)
  (:predicates (parked ?p - plot) (lies ?s - sack ?p - plot) (carried ?s - sack)
               (path ?from ?to - plot) (muddy ?p - plot) (planked ?p - plot) (wet ?s - sack))
  (:action wheel
    :parameters (?from ?to - plot)
    :precondition (and (parked ?from) (path ?from ?to) (or (not (muddy ?to)) (planked ?to)))
    :effect (and (not (parked ?from)) (parked ?to)
                 (forall (?s - sack) (when (and (carried ?s) (muddy ?to)) (wet ?s)))))
  (:action lay-plank
    :parameters (?p - plot)
    :precondition (exists (?near - plot) (and (parked ?near) (path ?near ?p)))
    :effect (planked ?p))
  (:action drain
    :parameters (?p - plot)
    :precondition (and (parked ?p) (muddy ?p))
    :effect (not (muddy ?p)))
  (:action heave
    :parameters (?s - sack ?p - plot)
    :precondition (and (parked ?p) (lies ?s ?p))
    :effect (and (not (lies ?s ?p)) (carried ?s)))
  (:action dump
    :parameters (?s - sack ?p - plot)
    :precondition (and (parked ?p) (carried ?s))
    :effect (and (not (carried ?s)) (lies ?s ?p))))
