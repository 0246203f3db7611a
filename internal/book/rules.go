package book

// Rules numbers the edition of the business rules that a run was made under. A run stores it with its settings.
//
// A later program must still know what an earlier run counted: to replay it, and to carry on from it without
// losing cash or counting any twice. So the rules that decide a mark or a payment stay in the code, by edition.
type Rules int

// The editions. docs/architecture.md lists how they differ.
const (
	// FirstRules are those of a run that stored no number.
	FirstRules   Rules = 1
	CurrentRules Rules = 2
)
