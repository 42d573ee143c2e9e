package fileformat

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestPlainLinesSplitAsTheStandardLibrarySplitsThem(t *testing.T) {
	// Some of the bytes differ from a separator or a quote by one, or only in the top bit.
	const alphabet = ",;\t|+-:!#a7 \x00\x01\x80\xa2\xac\xbb\xff"
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		text := make([]byte, random.IntN(40))
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		hasQuote := len(text) > 0 && random.IntN(4) == 0
		if hasQuote {
			text[random.IntN(len(text))] = '"'
		}
		line := string(text)
		sep := separatorOrder[random.IntN(len(separatorOrder))]
		want := strings.Split(line, string(rune(sep)))
		for i := range want {
			want[i] = trim(want[i])
		}
		got, plain := splitPlain(nil, line, sep)
		if plain == hasQuote || plain && !slices.Equal(got, want) {
			t.Fatalf("%q split at %q gives %q, plain: %v; want %q", line, sep, got, plain, want)
		}
	}
}
