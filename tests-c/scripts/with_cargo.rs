//! A user's crate, of which one test uses GL and one does not.

#[link(name = "viewer")]
unsafe extern "C" {
    pub safe fn start_drawing();
    pub safe fn draw_vertices(count: i32);
}

#[cfg(test)]
mod tests {
    #[test]
    fn draws_too_much() {
        super::start_drawing();
        super::draw_vertices(4 * 3);
    }

    #[test]
    fn adds() {
        assert_eq!(std::hint::black_box(2) + 2, 4);
    }
}
