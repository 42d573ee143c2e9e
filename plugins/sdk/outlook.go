package sdk

// OutlookDays is the number of days for which an Outlook follows an infection.
const OutlookDays = 12

// Outlook is what a denoiser expects of each person on the morning of a round, before the pools.
// A plan on a budget chooses whom to sample by the outlook. For a denoiser that gives none,
// gtpipe makes an outlook from the prior and the days since each person's last sample.
type Outlook struct {
	// Infected holds OutlookDays probabilities for each person in turn. Element k is the
	// probability that the person was infected k + 1 days before the round.
	Infected []float32
	// Reach is the number of people whom each person would infect in a whole infection, if the
	// person never stayed at home. Only the ratios between people matter. Reach may be nil.
	Reach []float32
	// Sources holds the likeliest source of each person's recent infection. Sources may be nil.
	Sources []Source
}

// Source says why a person may be infected. An invitation gives the source as its reason.
type Source uint8

// The sources. The numbers are part of the protocol.
const (
	// FromAnywhere is the risk that everybody has.
	FromAnywhere Source = iota
	// FromEarlierTest says that an earlier test of the person speaks for an infection.
	FromEarlierTest
	FromFamily
	FromContact
	FromGroup
	// FromGivenRisk is the risk that the list of people gives for the person.
	FromGivenRisk
)
