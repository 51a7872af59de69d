package sheet

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"linewatch/internal/charset"
)

// Big5 and GBK accept most of each other's bytes, so validity seldom decides.
// The right decoding consists mostly of common characters, whereas a wrong one
// hits about one in six.
const (
	enoughShare = 0.5
	enoughLead  = 0.3
)

// guess decodes a file that is not UTF-8, if one legacy encoding stands out.
func guess(raw string) (decoded, error) {
	type candidate struct {
		decoded
		share float64
	}
	var valid []candidate
	for _, set := range charset.All {
		if d, err := decodeAs(raw, set); err == nil {
			valid = append(valid, candidate{d, commonShare(d)})
		}
	}
	slices.SortStableFunc(valid, func(a, b candidate) int { return cmp.Compare(b.share, a.share) })
	line := firstInvalidLine(raw)
	if len(valid) == 0 {
		return decoded{}, refuse("line %d is not UTF-8, and no other known encoding fits the whole file; %s", line, saveAs)
	}
	best := valid[0]
	var names []string
	for _, c := range valid {
		if best.share < enoughShare || best.share-c.share < enoughLead {
			names = append(names, c.encoding)
		}
	}
	if best.share < enoughShare || len(names) > 1 {
		return decoded{}, refuse("line %d is not UTF-8, and the encoding is uncertain: it may be %s; give the encoding, or %s",
			line, strings.Join(names, " or "), saveAs)
	}
	best.guessed = true
	return best.decoded, nil
}

func firstInvalidLine(raw string) int {
	number := 0
	for line := range strings.Lines(raw) {
		if number++; !utf8.ValidString(line) {
			break
		}
	}
	return number
}

// commonShare returns the share of the characters beyond ASCII that are usual
// in the encoding's languages.
func commonShare(d decoded) float64 {
	var all, common float64
	distinct := map[rune]bool{}
	western, japanese := d.encoding == "windows-1252", d.encoding == "shift-jis"
	for run := range strings.FieldsFuncSeq(d.text, func(r rune) bool { return r < utf8.RuneSelf }) {
		usualRun := western && isWestern(run)
		for _, r := range run {
			all++
			// Kana count for Shift-JIS alone: GBK has them where Big5 has its commonest characters.
			if usualRun || !western && commonHan[r] || japanese && r >= 'ぁ' && r <= 'ー' {
				common++
				distinct[r] = true
			}
		}
	}
	switch {
	case all == 0, !western && len(distinct) < 2: // one character may be chance
		return 0
	case western:
		// Other alphabets fall partly on Western letters, so nearly all must fit.
		return (common / all) * (common / all) * (common / all)
	}
	return common / all
}

// isWestern reports whether a run of characters beyond ASCII could stand in
// Western text, where signs come alone and accented letters at most in pairs.
func isWestern(run string) bool {
	const letters, signs = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ", "°±µ²³×€£§©®™«»¿¡ºª–—‘’“”„…•"
	run = strings.Trim(run, "\u00A0")
	count := utf8.RuneCountInString(run)
	if count <= 1 && strings.Trim(run, signs) == "" {
		return true
	}
	return count <= 2 && strings.Trim(strings.ToLower(run), letters+"‘’“”„") == ""
}
