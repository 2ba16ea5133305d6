package market

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash"
	"maps"
	"math"
	"slices"
)

// Digest adds the region's id and settings to a hash.
func (r *Region) Digest(sum hash.Hash) {
	// Settings came from JSON, so they always encode.
	settings, _ := json.Marshal(r.Settings)
	_, _ = fmt.Fprintf(sum, "%q %s\n", r.ID, settings)
}

// Digest adds to a hash everything that a view of the history can show.
func (h *History) Digest(sum hash.Hash) {
	h.region.Digest(sum)
	for _, track := range slices.Concat(h.tracks, h.flows) {
		track.digest(sum, track.Name, string(track.Timing))
	}
	for _, name := range slices.Sorted(maps.Keys(h.runs)) {
		for _, run := range h.runs[name].list {
			run.digest(sum, name, run.Known.UTC().String())
		}
	}
	for _, link := range h.links {
		_, _ = fmt.Fprintf(sum, "%q %q %q\n", link.ID, link.From, link.To)
	}
	for _, connected := range h.connected {
		connected.Digest(sum)
	}
}

func (s Series) digest(sum hash.Hash, name, known string) {
	text := fmt.Appendf(make([]byte, 0, 8*len(s.Values)), "%q %q %d %d %d\n", name, known, s.Start.Unix(), s.Step, len(s.Values))
	for _, value := range s.Values {
		text = binary.LittleEndian.AppendUint64(text, math.Float64bits(value))
	}
	_, _ = sum.Write(text)
}
