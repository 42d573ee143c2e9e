package plugincheck

// probes lists the checks in the order in which they are made.
var probes = []probe{
	{run: handshake, basic: true, checks: []check{{
		name: "handshake", holds: "starts and answers",
		fix: "call sdk.Serve from main and print nothing to standard output before it; a script needs its interpreter on its first line, " +
			"with the modules installed for that interpreter, since denoisers see no PYTHONPATH",
	}}},
	{run: description, basic: true, checks: []check{{
		name: "description", holds: "has a version and sound parameters",
		fix: "give the denoiser a version, and each parameter a name of its own and a default from its minimum to its maximum; --param may set only those",
	}}},
	{run: ordinary, basic: true, checks: []check{
		{
			name: "rounds", holds: "answers for 1 to 1,000 people, with and without side information",
			fix: "cope with any number of people, and with families, risks, groups, contacts, tests and state that are absent",
		},
		{
			name: "lengths", holds: "returns one value for each person", symptom: "wrong length",
			fix: "return one float32 for each person, tested or not, in both the prior and x̂",
		},
		{
			name: "range", holds: "returns probabilities and finite parameters", symptom: "; it must be",
			fix: "return probabilities, not odds or log-odds, and guard against 0/0",
		},
	}},
	{run: direction, checks: []check{{
		name: "direction", holds: "x̂ rises with v",
		fix: "use logit x̂ = logit prior + (v − ½)/Δ with a prior between 0 and 1; the paper prints this exponent with the wrong sign",
	}}},
	{run: extremes, checks: []check{{
		name: "extremes", holds: "copes with extreme v and Δ",
		fix: "work in log-odds, or limit (v − ½)/Δ before taking its exponential; keep fitted rates off 0 and 1",
	}}},
	{run: carried, checks: []check{{
		name: "state", holds: "takes its state back, after a long gap and with people who join",
		fix: "return the same number of finite values for every person; expect a state of all 0 for those who joined, and any number of days elapsed",
	}}},
	{run: explanations, checks: []check{{
		name: "explain", holds: "any reasons that it gives are well formed",
		fix: "give each reason a probability from 0 to 1, and name only people of the round",
	}}},
	{run: outlooks, checks: []check{{
		name: "outlook", holds: "any outlook that it gives is well formed, and the same after a restart",
		fix: "give each person 12 probabilities that add up to at most 1, and if you like a finite reach of at least 0 and one of the six sources",
	}}},
	{run: determinism, checks: []check{{
		name: "determinism", holds: "the same call gives the same bits",
		fix: "use no clock, unseeded random numbers, map order or thread order, and keep nothing between iterations but the fitted parameters that you return",
	}}},
	{run: purity, checks: []check{{
		name: "purity", holds: "a restarted process gives the same bits",
		fix: "keep nothing in globals or files, and seed random numbers with a constant in each call; carry what you need in the state that Finish returns",
	}}},
	{run: large, checks: []check{{
		name: "large", holds: "decodes a large round",
		fix: "raise gRPC's message limits, and keep time and memory in proportion to the people and contacts",
	}}},
	{run: speed, checks: []check{{
		name: "speed", holds: "is quick enough",
		fix: "Denoise runs in every iteration: move work on side information to Open, and use whole-array operations in Python; or allow more with --max-call",
	}}},
}
