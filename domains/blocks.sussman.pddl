; The Sussman anomaly. Whichever goal is finished first must be
; undone for the other, so the shortest plan interleaves them.
;
;                       a
;     c                 b
;     a   b     -->     c
;   ---------         -----
(define (problem sussman)
  (:domain blocks)
  (:objects a b c - block)
  (:init (on c a) (ontable a) (ontable b)
         (clear c) (clear b)
         (handempty))
  (:goal (and (on a b) (on b c))))
