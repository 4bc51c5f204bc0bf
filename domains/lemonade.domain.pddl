; A lemonade stall turns coins into lemons, and those into more.
;
; A function holds a number, which actions compare and change.
(define (domain lemonade)
  (:requirements :typing :numeric-fluents)
  (:types customer)
  (:predicates (thirsty ?c - customer) (served ?c - customer))
  (:functions (coins) (lemons) (glasses) (pays ?c - customer))

  (:action buy-lemons
    :parameters ()
    :precondition (>= (coins) 4)
    :effect (and (decrease (coins) 4) (increase (lemons) 3)))

  (:action squeeze
    :parameters ()
    :precondition (>= (lemons) 2)
    :effect (and (decrease (lemons) 2) (increase (glasses) 1)))

  (:action sell
    :parameters (?c - customer)
    :precondition (and (thirsty ?c) (>= (glasses) 1))
    :effect (and (not (thirsty ?c))
                 (served ?c)
                 (decrease (glasses) 1)
                 (increase (coins) (pays ?c)))))
