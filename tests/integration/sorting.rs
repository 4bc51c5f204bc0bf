use almanac::model::sorting::Sort;

#[test]
fn ordering_agrees_with_the_standard_stable_sort() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in 0..200 {
        let mut ours: Vec<_> = (0..length).map(|place| (random.u8(..12), place)).collect();
        let mut standard = ours.clone();
        ours.order_by_key(|pair| pair.0);
        standard.sort_by_key(|pair| pair.0);
        assert_eq!(ours, standard);
    }
}
