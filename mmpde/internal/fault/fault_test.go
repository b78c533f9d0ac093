package fault

import (
	"errors"
	"io"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

func TestOnlyARejectionBecomesARefusalAtTheStart(t *testing.T) {
	rejected := Reject("the flux is %g", 2.0)
	var refusal *Refusal
	if !errors.Is(rejected, integrator.ErrReject) || !errors.As(AtStart(rejected), &refusal) || refusal.Reason != "the flux is 2" {
		t.Errorf("got %v", AtStart(rejected))
	}
	if err := AtStart(Recovered(io.EOF)); errors.As(err, &refusal) || !errors.Is(err, io.EOF) {
		t.Errorf("a panic gives %v", err)
	}
}
