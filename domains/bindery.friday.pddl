; Three books must catch the post, which closes at 100.
; Try closing it at 90.
(define (problem friday)
  (:domain bindery)
  (:objects atlas diary poems - book)
  (:init (loose atlas) (= (sewing-time atlas) 30)
         (loose diary) (= (sewing-time diary) 20)
         (loose poems) (= (sewing-time poems) 15)
         (binder-free)
         (press-free)
         ; Timed literals happen whatever the plan does.
         (at 50 (post-open))
         (at 100 (not (post-open))))
  (:goal (and (posted atlas) (posted diary) (posted poems)))
  (:metric minimize (total-time)))
