package warning

// Codes for a decoded round. A decision logs the code and the text of each of its
// warnings, and replay compares the codes. So a new code here needs a new version of the decoder.
var (
	// UndatedRound: the results have no date, and are taken to follow the latest contacts and tests.
	UndatedRound = declare("undated", Caution)
	// FreshStart: the denoiser cannot take over the state of the previous round's denoiser.
	FreshStart = declare("fresh-start", Caution)
	// NoSample: people without a sample were taken out of their pools.
	NoSample = declare("no-sample", Info)
	// EmptyPool: a pool is positive, although no member has a sample.
	EmptyPool = declare("empty-pool", Severe)
	// MissingResults: the round was closed while some pools had no result.
	MissingResults = declare("missing-results", Caution)
	// InvalidResults: pools with an invalid result were left out.
	InvalidResults = declare("invalid-results", Caution)
	// StrayResults: results name pools that the round does not have.
	StrayResults = declare("stray-results", Caution)
	// NoValidTests: no result is valid, so everybody is untested.
	NoValidTests = declare("no-valid-tests", Severe)
	// Saturated: every shared pool is positive.
	Saturated = declare("saturated", Severe)
	// Overloaded: too few pools are negative to clear the healthy.
	Overloaded = declare("overloaded", Severe)
	// AbsurdCt: no sample could give a test's Ct.
	AbsurdCt = declare("absurd-ct", Caution)
	// Contradiction: tests do not fit the other tests of their members.
	Contradiction = declare("contradiction", Severe)
	// LatePlate: many pools amplify late, as with contamination, or every case reads late, as with inhibition.
	LatePlate = declare("late-plate", Caution)
	// AssayDiffers: the Cts suggest another scatter, detection limit or dilution than the settings give.
	AssayDiffers = declare("assay", Caution)
	// UnexplainedPool: a pool is positive, no case explains it, and no member is to be retested.
	UnexplainedPool = declare("unexplained-pool", Severe)
	// UnconfirmedPool: a pool is positive, but every member has an own test, and those tests do not explain the pool.
	UnconfirmedPool = declare("unconfirmed-pool", Severe)
	// StrayPool: a pool is positive, but its virus is probably from no member's sample.
	StrayPool = declare("stray-pool", Caution)
	// WeakPool: a pool is positive, but reads so late that a sample behind it would be too weak to need catching.
	WeakPool = declare("weak-pool", Info)
	// OverruledPools: a person's own test decides their call, although their pools suggest the opposite.
	OverruledPools = declare("overruled-pools", Severe)
	// NotClearedByTest: people are retested only because none of their tests was negative, and the settings ask for one.
	NotClearedByTest = declare("not-cleared-by-test", Info)
	// OverruledResult: a person is called negative despite a positive individual test.
	OverruledResult = declare("overruled-result", Severe)
	// NotConverged: the decoder stopped at its limit of iterations.
	NotConverged = declare("not-converged", Caution)
	// Unsettled: some people's probabilities were still moving when the decoder stopped.
	Unsettled = declare("unsettled", Caution)
	// PriorMisfit: the results are very unlikely under the prior.
	PriorMisfit = declare("prior-misfit", Caution)
	// FromDenoiser: the denoiser gave a warning in its own words.
	FromDenoiser = declare("denoiser", Caution)
)
