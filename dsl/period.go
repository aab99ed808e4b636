package dsl

// IsPeriodic reports whether the model has a period and is not frozen at a time, so that its R0 is the periodic one.
func (m *Model) IsPeriodic() bool { return m.Period != nil && m.FrozenAt == nil }
