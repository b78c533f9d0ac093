package syntax

import "strings"

// String spells an expression as it may be typed.
func (n *Node) String() string {
	args := make([]string, len(n.Args))
	for i, a := range n.Args {
		args[i] = a.String()
	}
	switch n.Kind {
	case Quoted:
		return `"` + n.Text + `"`
	case Sum:
		return strings.ReplaceAll(strings.Join(args, " + "), "+ -", "- ")
	case Product:
		return strings.ReplaceAll(strings.Join(args, "*"), "*/", "/")
	case Negative:
		return "-" + args[0]
	case Reciprocal:
		return "/" + args[0]
	case Power:
		return args[0] + "^" + args[1]
	case Group:
		return "(" + args[0] + ")"
	case Call:
		return args[0] + "(" + strings.Join(args[1:], ", ") + ")"
	case Subscript:
		return args[0] + "_" + n.Text
	case Prime:
		return args[0] + "'"
	case Limit:
		return args[0] + n.Text
	}
	return n.Text
}
