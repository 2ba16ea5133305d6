package ingest

import (
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
)

// warningsPerCode keeps an archive of like files from burying the other warnings.
const warningsPerCode = 5

// warningLog gathers warnings, without repeats.
type warningLog struct {
	shown []market.Warning
	seen  map[string]bool // By message, without the file's name.
	count map[string]int  // By code.
}

func newWarningLog() warningLog {
	return warningLog{seen: map[string]bool{}, count: map[string]int{}}
}

func (l *warningLog) add(from source, code, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if l.seen[message] {
		return
	}
	if l.count[code]++; l.count[code] <= warningsPerCode {
		l.seen[message] = true
		l.shown = append(l.shown, market.Warnf(code, "%s%s", from.prefix(), message))
	}
}

// list returns the warnings. The last of each code says how many like it are left out.
func (l *warningLog) list() []market.Warning {
	for i, warning := range slices.Backward(l.shown) {
		if more := l.count[warning.Code] - warningsPerCode; more > 0 {
			l.shown[i].Message += fmt.Sprintf(" (and %d more of this kind)", more)
			l.count[warning.Code] = 0
		}
	}
	return l.shown
}

// sighting is the first cell of some kind, and how many there are.
type sighting struct {
	line, count int
	text        string
}

func (s *sighting) note(line int, text string) {
	if s.count++; s.count == 1 {
		s.line, s.text = line, text
	}
}

func (s sighting) seen() bool { return s.count > 0 }

// String gives the cell as messages name it.
func (s sighting) String() string { return fmt.Sprintf("%s on line %d", market.Quote(s.text), s.line) }

// counted writes a count with a noun whose plural ends in s.
func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
