package forecast

// Learning is the parameters that the auto models of price and load share. A model embeds it.
type Learning struct {
	TrainingDays int      `json:"training_days"`
	HalfLifeDays int      `json:"half_life_days"`
	Drivers      []string `json:"drivers"`
}

// LearningParams documents them.
func LearningParams() []Param {
	return []Param{
		{Name: "training_days", Type: "integer", Description: "Days of history to learn from, 14 to 1830."},
		{Name: "half_life_days", Type: "integer", Description: "Age at which a training day counts half, 7 to 3650."},
		{Name: "drivers", Type: "array", Description: "Series to use besides those that it finds by itself and the region's drivers."},
	}
}

// Check refuses parameters that are out of range.
func (l *Learning) Check() error {
	if err := CheckDrivers(&l.Drivers); err != nil {
		return err
	}
	if err := CheckRange("training_days", l.TrainingDays, 14, 1830); err != nil {
		return err
	}
	return CheckRange("half_life_days", l.HalfLifeDays, 7, 3650)
}
