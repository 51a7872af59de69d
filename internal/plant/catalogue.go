package plant

// AlarmText is what a catalogue says about one alarm code, for machines that
// report the code alone.
type AlarmText struct {
	Code     string   `json:"code"`
	Text     string   `json:"text"`
	Local    string   `json:"local"`    // the text in a second language, or ""
	Severity Severity `json:"severity"` // "" when the catalogue gives none
}
