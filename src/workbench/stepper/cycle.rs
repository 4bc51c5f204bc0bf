//! Finding the time constraints that cannot hold together.

/// Bellman and Ford's algorithm, which stops as soon as the tree of longest paths closes a loop.
pub fn positive_cycle(points: usize, edges: &[(usize, usize, i64)]) -> Option<Vec<usize>> {
    let (mut times, mut via) = (vec![0_i64; points], vec![None; points]);
    loop {
        let mut raised = None;
        for (index, &(from, to, weight)) in edges.iter().enumerate() {
            if times[from] + weight > times[to] {
                (times[to], via[to], raised) = (times[from] + weight, Some(index), Some(to));
            }
        }
        let back = |&point: &usize| via[point].map(|edge| edges[edge].0);
        if let Some(on_cycle) = std::iter::successors(Some(raised?), back).nth(points) {
            let around =
                std::iter::successors(back(&on_cycle), back).take_while(|&it| it != on_cycle);
            let mut cycle: Vec<_> =
                std::iter::once(on_cycle).chain(around).filter_map(|it| via[it]).collect();
            cycle.reverse();
            return Some(cycle);
        }
    }
}
