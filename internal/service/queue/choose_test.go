package queue

import (
	"testing"

	"github.com/meritcast/meritcast/internal/store"
)

func TestWhichPartIsTaken(t *testing.T) {
	const none = store.NoPart
	legend := map[rune]store.Part{
		'.': {}, '#': {Done: true, Progress: 1}, 'o': {Holder: store.Owner}, 'h': {Holder: "starting"}, 'H': {Holder: "under way", Progress: 0.5},
	}
	for _, tc := range []struct {
		why, parts string
		last, want int
	}{
		{"a newcomer halves what is left", "o........", none, 5},
		{"the longest stretch is halved", "o..H....", none, 6},
		{"a process works forwards", "o...#..", 4, 5},
		{"what nobody is coming to is taken from its start", "o....#...", none, 6},
		{"one part is left to the process that is coming to it", "o.H.", none, none},
		{"a helper that is still starting is overtaken", "#h..", 0, 1},
		{"one that is under way is not", "#H..", 0, 3},
		{"nor is the owner", "##o", 1, none},
		{"nothing is left", "###", 2, none},
	} {
		var parts []store.Part
		for _, sign := range tc.parts {
			parts = append(parts, legend[sign])
		}
		if got := choose(parts, tc.last); got != tc.want {
			t.Errorf("%s: got %d, want %d", tc.why, got, tc.want)
		}
	}
}
