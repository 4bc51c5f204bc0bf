use almanac::workbench::course::fits;

#[test]
fn a_star_stands_for_any_text() {
    for pattern in ["go(a,b,c)", "go(*)", "go(*,b,*)", "*"] {
        assert!(fits("go(a,b,c)", pattern), "{pattern}");
    }
    for pattern in ["go", "go(b,*)", "go(*,d,*)", "go(a,b,c)*)"] {
        assert!(!fits("go(a,b,c)", pattern), "{pattern}");
    }
}
