//! A list that only grows, which any thread or signal handler may read without a lock.

use once_cell::race::OnceBox;

pub struct List<T>(OnceBox<Node<T>>);

struct Node<T> {
    value: T,
    rest: List<T>,
}

impl<T> List<T> {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.get(), |node| node.rest.0.get()).map(|node| &node.value)
    }

    pub fn push(&self, value: T) -> &T {
        let (mut list, mut node) = (self, Box::new(Node { value, rest: Self::new() }));
        loop {
            while let Some(next) = list.0.get() {
                list = &next.rest;
            }
            match list.0.set(node) {
                Ok(()) => return &list.0.get().expect("it was just set").value,
                Err(refused) => node = refused,
            }
        }
    }
}
