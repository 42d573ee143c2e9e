package warning

// Codes for a plan of pools.
var (
	// LargePool: a pool is so large that dilution may hide a weak positive.
	LargePool = declare("large-pool", Caution)
	// TooFewPools: far fewer pools were asked for than the risk calls for.
	TooFewPools = declare("too-few-pools", Caution)
	// SharedPools: some people have all their pools in common, so the pools cannot tell them apart.
	SharedPools = declare("shared-pools", Caution)
	// RetestsRemain: no further follow-up pool is worth its test, but some people are still to be retested.
	RetestsRemain = declare("retests-remain", Caution)
	// SparePools: fewer pools are needed than were asked for.
	SparePools = declare("spare-pools", Info)
	// AssumedPrevalence: a cohort's first plan rests on the denoiser's default prevalence, because the cohort has stated none.
	AssumedPrevalence = declare("assumed-prevalence", Caution)
	// CountsOnCts: a cohort's first plan has simple pools, which can be decoded only from Cts, and no result has shown that the lab gives Cts.
	CountsOnCts = declare("counts-on-cts", Caution)
	// RoundNotDecoded: a round has inputs that its calls do not take into account yet.
	RoundNotDecoded = declare("round-not-decoded", Caution)
	// HasPoolsAlready: the date has a layout, which the plan would replace.
	HasPoolsAlready = declare("has-pools-already", Caution)
	// PresentButUnknown: people are given as present whom the log does not know.
	PresentButUnknown = declare("present-but-unknown", Caution)
	// LongAfterLastRound: the plan's date is so long after the last round that it may be mistyped.
	LongAfterLastRound = declare("long-after-last-round", Caution)
	// BeyondLabLimit: the plan has larger pools, or more pools for a sample, than the cohort's settings allow.
	BeyondLabLimit = declare("beyond-lab-limit", Severe)
	// PooledWhileIsolating: a layout has somebody who should be at home, or who has given no consent.
	PooledWhileIsolating = declare("pooled-while-isolating", Caution)
)
