package cell

import "strings"

// cursor is the part of a cell that is still to be read.
type cursor struct{ rest string }

// digits takes a run of digits. A run too long for any part of a time counts as none.
func (c *cursor) digits() (value, count int) {
	const longest = 14
	for count < len(c.rest) && isDigit(c.rest[count]) {
		if count == longest {
			return 0, 0
		}
		value = value*10 + int(c.rest[count]-'0')
		count++
	}
	c.rest = c.rest[count:]
	return value, count
}

// word takes a run of letters, in lower case.
func (c *cursor) word() string {
	count := 0
	for count < len(c.rest) && 'a' <= c.rest[count]|0x20 && c.rest[count]|0x20 <= 'z' {
		count++
	}
	word := c.rest[:count]
	c.rest = c.rest[count:]
	return strings.ToLower(word)
}

// take takes the next byte if it is in set, and returns it. Otherwise it returns zero.
func (c *cursor) take(set string) byte {
	if c.rest == "" || strings.IndexByte(set, c.rest[0]) < 0 {
		return 0
	}
	taken := c.rest[0]
	c.rest = c.rest[1:]
	return taken
}

// skip takes every leading byte that is in set, and returns the first.
func (c *cursor) skip(set string) byte {
	first := c.take(set)
	for more := first; more != 0; {
		more = c.take(set)
	}
	return first
}
