package delimited

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns r with any UTF-16 or UTF-32 turned into UTF-8. head is how r begins.
func Decode(r io.Reader, head []byte) io.Reader {
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(r)
	}
	return r
}

// Opening returns the text with which a file begins, without a byte-order mark or leading space.
func Opening(head []byte) []byte {
	// Decoding from memory cannot fail: bad characters are replaced.
	text, _ := io.ReadAll(Decode(bytes.NewReader(head), head))
	return bytes.TrimLeft(text, "\ufeff \t\r\n")
}

func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")) || zeroAtEveryOther(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")) || zeroAtEveryOther(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// zeroAtEveryOther spots UTF-16 with no byte-order mark: most of a table is
// ASCII, so in most pairs of bytes only the one at place is zero.
func zeroAtEveryOther(head []byte, place int) bool {
	pairs := 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+place] == 0 && head[i+1-place] != 0 {
			pairs++
		}
	}
	return pairs > len(head)/3
}

// mendLegacy reads each byte that is not UTF-8 as Windows-1252. Edited files mix the two.
func mendLegacy(line []byte) string {
	var text strings.Builder
	for len(line) > 0 {
		c, size := utf8.DecodeRune(line)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(line[0])
		}
		text.WriteRune(c)
		line = line[size:]
	}
	return text.String()
}
