package eventlog

// Body is the content of an event: a pointer to one of the messages that Event can hold.
type Body interface {
	wrap() isEvent_Body
}

func (x *Genesis) wrap() isEvent_Body      { return &Event_Genesis{x} }
func (x *Settings) wrap() isEvent_Body     { return &Event_Settings{x} }
func (x *Batch) wrap() isEvent_Body        { return &Event_Batch{x} }
func (x *Rows) wrap() isEvent_Body         { return &Event_Rows{x} }
func (x *Retraction) wrap() isEvent_Body   { return &Event_Retraction{x} }
func (x *Close) wrap() isEvent_Body        { return &Event_Close{x} }
func (x *Retry) wrap() isEvent_Body        { return &Event_Retry{x} }
func (x *Prior) wrap() isEvent_Body        { return &Event_Prior{x} }
func (x *Iteration) wrap() isEvent_Body    { return &Event_Iteration{x} }
func (x *State) wrap() isEvent_Body        { return &Event_State{x} }
func (x *Decision) wrap() isEvent_Body     { return &Event_Decision{x} }
func (x *Failure) wrap() isEvent_Body      { return &Event_Failure{x} }
func (x *Withdrawal) wrap() isEvent_Body   { return &Event_Withdrawal{x} }
func (x *Confirmation) wrap() isEvent_Body { return &Event_Confirmation{x} }
func (x *Signature) wrap() isEvent_Body    { return &Event_Signature{x} }
func (x *Action) wrap() isEvent_Body       { return &Event_Action{x} }
