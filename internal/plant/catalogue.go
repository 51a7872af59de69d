package plant

// AlarmText is what a catalogue says about one alarm code, for machines that
// report the code alone.
type AlarmText struct {
	Code     string
	Text     string
	Local    string   // the text in a second language, or ""
	Severity Severity // "" when the catalogue gives none
}
