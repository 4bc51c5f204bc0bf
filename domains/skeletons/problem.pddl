; The problem: the things, how they start, and what is wanted.
(define (problem p1)
  (:domain untitled)
  (:objects home park - place)
  (:init (at home) (road home park))
  (:goal (at park)))
