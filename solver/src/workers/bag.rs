//! A set of numbers to draw from.

const ABSENT: u32 = u32::MAX;

pub struct Bag {
    pub items: Vec<u32>,
    places: Vec<u32>,
}

impl Bag {
    pub fn new(len: usize) -> Bag {
        Bag {
            items: Vec::new(),
            places: vec![ABSENT; len],
        }
    }

    #[inline]
    pub fn set(&mut self, item: u32, is_in: bool) {
        let place = self.places[item as usize];
        if is_in && place == ABSENT {
            self.places[item as usize] = self.items.len() as u32;
            self.items.push(item);
        } else if !is_in && place != ABSENT {
            self.items.swap_remove(place as usize);
            self.places[item as usize] = ABSENT;
            if let Some(&moved) = self.items.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }
}
