//! Sharing a thread's work, in favour of the workers that lately did most for the gap.

/// How many times its own share the most successful worker gets on top.
const BONUS: f64 = 6.0;

/// What one worker has had, and what it has earned.
struct Arm {
    /// Its work so far, each part divided by its share at the time.
    spent: f64,
    /// The work of its recent turns, and their reward.
    recent_work: f64,
    recent_reward: f64,
}

impl Arm {
    fn rate(&self) -> f64 {
        self.recent_reward / self.recent_work
    }
}

#[derive(Default)]
pub struct Bandit {
    arms: Vec<Arm>,
    /// What the worker that was chosen last had spent then.
    clock: f64,
}

impl Bandit {
    /// Its first turn comes once the others have spent `not_before`.
    pub fn add_arm(&mut self, not_before: f64) {
        self.arms.push(Arm {
            spent: self.clock.max(not_before),
            recent_work: 1.0,
            recent_reward: 0.0,
        });
    }

    /// The worker that is furthest behind, among those that can work.
    pub fn choose(&mut self, can_work: impl Fn(usize) -> bool) -> Option<usize> {
        let candidates = (0..self.arms.len()).filter(|&arm| can_work(arm));
        let next = candidates.min_by(|&a, &b| self.arms[a].spent.total_cmp(&self.arms[b].spent))?;
        self.clock = self.arms[next].spent;
        // A worker earns no credit while it has to wait.
        for arm in &mut self.arms {
            arm.spent = arm.spent.max(self.clock);
        }
        Some(next)
    }

    /// Books a turn that ended when the thread had done `now` work in all.
    pub fn book(&mut self, arm: usize, share: f64, work: u64, reward: f64, now: u64) {
        // "Recent" is about the last tenth of the search, however long that is.
        let fading = (-10.0 * work as f64 / now.max(1) as f64).exp();
        for arm in &mut self.arms {
            arm.recent_work = 1.0 + fading * arm.recent_work;
            arm.recent_reward *= fading;
        }
        self.arms[arm].recent_work += work as f64;
        self.arms[arm].recent_reward += reward;
        // One reward is added to all, so that the bonus fades when improvements dry up.
        let all_work: f64 = self.arms.iter().map(|arm| arm.recent_work).sum();
        let all_rates = 1.0 / all_work + self.arms.iter().map(Arm::rate).sum::<f64>();
        let arm = &mut self.arms[arm];
        arm.spent += work as f64 / (share * (1.0 + BONUS * arm.rate() / all_rates));
    }
}
