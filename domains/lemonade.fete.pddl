; Four coins buy lemons for only one glass, so it matters who gets
; it: that sale must pay for the next lemons.
(define (problem fete)
  (:domain lemonade)
  (:objects juggler piper vicar - customer)
  (:init (= (coins) 4) (= (lemons) 0) (= (glasses) 0)
         (thirsty juggler) (= (pays juggler) 2)
         (thirsty piper) (= (pays piper) 3)
         (thirsty vicar) (= (pays vicar) 5))
  (:goal (and (served juggler) (served piper) (served vicar))))
