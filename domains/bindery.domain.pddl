; A bindery: a book is sewn, pressed and posted.
;
; A durative action takes time. Its conditions hold `at start`,
; `at end` or `over all` of it, and actions may overlap.
(define (domain bindery)
  (:requirements :typing :durative-actions :timed-initial-literals)
  (:types book)
  (:predicates (loose ?b - book)
               (sewn ?b - book)
               (bound ?b - book)
               (posted ?b - book)
               (binder-free)
               (press-free)
               (post-open))
  (:functions (sewing-time ?b - book))

  (:durative-action sew
    :parameters (?b - book)
    :duration (= ?duration (sewing-time ?b))
    :condition (and (at start (loose ?b)) (at start (binder-free)))
    :effect (and (at start (not (loose ?b)))
                 (at start (not (binder-free)))
                 (at end (binder-free))
                 (at end (sewn ?b))))

  ; The press works alone, so the binder can sew meanwhile.
  (:durative-action press
    :parameters (?b - book)
    :duration (= ?duration 25)
    :condition (and (at start (sewn ?b)) (at start (press-free)))
    :effect (and (at start (not (sewn ?b)))
                 (at start (not (press-free)))
                 (at end (press-free))
                 (at end (bound ?b))))

  (:durative-action post
    :parameters (?b - book)
    :duration (= ?duration 5)
    :condition (and (at start (bound ?b)) (over all (post-open)))
    :effect (and (at start (not (bound ?b))) (at end (posted ?b)))))
