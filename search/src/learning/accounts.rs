//! Sharing the work between tactics, in favour of whichever improves the objective fastest.

/// How many times its own share the most successful tactic gets on top.
const BONUS: f64 = 6.0;

/// What a run from the root branches on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tactic {
    /// The model's own search.
    Model,
    /// The literals that were most active in recent conflicts.
    Activity,
    /// Part of the best solution is kept, and the rest is searched.
    Neighbourhood,
}

/// What one tactic has had, and what it has earned.
pub(super) struct Account {
    pub tactic: Tactic,
    /// Its runs that ended without a solution.
    pub runs: u64,
    /// How much better than the best it asks the next solution to be. It grows with each success,
    /// which keeps the objective from creeping one unit at a time.
    pub stride: i64,
    share: f64,
    /// Its work so far, each part divided by its share at the time.
    spent: f64,
    /// The work of its recent runs, and what they gained.
    recent_work: f64,
    recent_gain: f64,
}

pub(super) struct Accounts {
    accounts: Vec<Account>,
    current: usize,
    started: u64,
}

impl Accounts {
    /// Takes the shares in the order of [`Tactic`].
    pub fn new(shares: [f64; 3]) -> Accounts {
        let tactics = [Tactic::Model, Tactic::Activity, Tactic::Neighbourhood];
        let used = tactics
            .into_iter()
            .zip(shares)
            .filter(|&(_, share)| share > 0.0);
        let account = |(tactic, share)| Account {
            tactic,
            runs: 0,
            stride: 1,
            share,
            spent: 0.0,
            recent_work: 1.0,
            recent_gain: 0.0,
        };
        Accounts {
            accounts: used.map(account).collect(),
            current: 0,
            started: 0,
        }
    }

    #[inline]
    pub fn current(&self) -> &Account {
        &self.accounts[self.current]
    }

    /// Books the run that has ended, and turns to the tactic that is furthest behind.
    pub fn next_run(&mut self, gain: Option<i64>, now: u64, has_solution: bool) {
        let work = (now - std::mem::replace(&mut self.started, now)) as f64;
        // "Recent" is about the last tenth of the search, however long that is.
        let fading = (-10.0 * work / now.max(1) as f64).exp();
        for account in &mut self.accounts {
            account.recent_work = 1.0 + fading * account.recent_work;
            account.recent_gain *= fading;
        }
        let account = &mut self.accounts[self.current];
        account.recent_work += work;
        account.recent_gain += gain.map_or(0.0, |gain| (gain.max(0) as f64).sqrt());
        account.runs += u64::from(gain.is_none());
        account.stride = match gain {
            Some(gain) if gain >= account.stride => account.stride.saturating_mul(2),
            Some(_) => (account.stride / 2).max(1),
            None if account.tactic == Tactic::Neighbourhood => account.stride,
            None => (account.stride / 4).max(1),
        };

        // One gain is added to all, so that the bonus fades when improvements dry up.
        let all_work: f64 = self
            .accounts
            .iter()
            .map(|account| account.recent_work)
            .sum();
        let rate = |account: &Account| account.recent_gain / account.recent_work;
        let all_rates = 1.0 / all_work + self.accounts.iter().map(rate).sum::<f64>();
        let account = &mut self.accounts[self.current];
        account.spent += work / (account.share * (1.0 + BONUS * rate(account) / all_rates));

        let can_run = |account: &Account| has_solution || account.tactic != Tactic::Neighbourhood;
        let candidates = self
            .accounts
            .iter()
            .enumerate()
            .filter(|(_, account)| can_run(account));
        let (next, least) = candidates
            .map(|(place, account)| (place, account.spent))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        // A tactic earns no credit while it has to wait.
        for account in self.accounts.iter_mut().filter(|account| !can_run(account)) {
            account.spent = least;
        }
        self.current = next;
    }
}
