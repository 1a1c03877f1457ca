namespace TopologyDsl.Generator.Binding;

/// <summary>
/// Finds the user's method for a call in a filter. It takes the fields of each side that has any, in order. Or it takes
/// each side's id before its fields.
/// </summary>
internal sealed class MethodBinder(Scope scope)
{
    public Expression Bind(Identifier name)
    {
        MethodArgument[][] forms = [ArgumentsOf(withKeys: false), ArgumentsOf(withKeys: true)];
        string wanted = Signature(name.Text, forms[0].Length > 0 ? forms[0] : forms[1]);
        MethodSyntax[] named = [.. scope.Topology.Methods.Where(method => method.Name.Text == name.Text)];
        if (named.Length == 0)
            return ReportMissing(name, wanted);

        foreach (var method in named)
        {
            var (type, isOptional) = ReturnOf(method);
            if (type != ValueKind.Error && Array.Find(forms, form => Takes(method, form)) is { } arguments)
                return new MethodCall(type, CSharpNames.Escaped(name.Text), method.IsStatic, [.. arguments]) { IsOptional = isOptional };
        }

        string orWithKeys = forms[0].Length > 0 ? $", or with the ids too, '({Parameters(forms[1])})'" : "";
        return scope.Report(
            ProblemKind.WrongFilterSignature,
            name.Place,
            $"The method '{name.Text}' does not fit this rule. "
                + $"Declare it as '{RuntimeNames.ForPeople(wanted)}'{RuntimeNames.ForPeople(orWithKeys)}."
        );
    }

    private static (ValueKind, bool IsOptional) ReturnOf(MethodSyntax method) =>
        method.ReturnType switch
        {
            "bool" or "bool?" => (ValueKind.Bool, method.ReturnType == "bool?"),
            "long" or "int" or "long?" or "int?" => (ValueKind.Integer, method.ReturnType[^1] == '?'),
            "double" => (ValueKind.Number, false),
            "string" or "string?" => (ValueKind.Text, false),
            _ => (ValueKind.Error, false),
        };

    private Invalid ReportMissing(Identifier name, string wanted)
    {
        string? meant = Spelling.Closest(name.Text, scope.Topology.Methods.Select(method => method.Name.Text));
        string advice =
            meant is not null ? $"Did you mean '{meant}'?"
            : scope.Topology.IsFromAttributes ? $"Add '{RuntimeNames.ForPeople(wanted)}'."
            : $"In a C# file, add 'partial class {scope.Topology.Class.Name} {{ {RuntimeNames.ForPeople(wanted)} => …; }}'.";
        scope.Report(
            new Finding(
                new(ProblemKind.MissingFilterMethod, $"'{scope.Topology.Class.Name}' has no method '{name.Text}'. {advice}"),
                name.Place
            )
            {
                Fix = meant is not null ? (FixKeys.Replacement, meant) : (FixKeys.Method, wanted),
            }
        );
        return new();
    }

    private MethodArgument[] ArgumentsOf(bool withKeys) =>
        [
            .. scope
                .Operands.SelectMany(operand => new MethodArgument[] { new(operand.Side, IsKey: true), new(operand.Side, IsKey: false) })
                .Where(argument => argument.IsKey ? withKeys : TypeOf(argument) is not null),
        ];

    private string? TypeOf(MethodArgument argument) =>
        scope.Operands[(int)argument.Side].Layer is var layer && argument.IsKey ? layer.Key.TypeName() : layer.FieldsType;

    /// <summary>
    /// Beside a <c>.topo</c> file, the user's code names types that do not exist yet, so only their simple names can be compared.
    /// </summary>
    private bool Takes(MethodSyntax method, MethodArgument[] arguments) =>
        method.Parameters.All(parameter => parameter.Modifier is "" or "in")
        && method
            .Parameters.Select(parameter => parameter.Type)
            .SequenceEqual(
                arguments.Select(argument => scope.Topology.IsFromAttributes ? TypeOf(argument) : RuntimeNames.ForPeople(TypeOf(argument)!))
            );

    private string Signature(string name, MethodArgument[] arguments) =>
        $"private static {(scope.Topology.IsFromAttributes ? "" : "partial ")}bool {CSharpNames.Escaped(name)}({Parameters(arguments)})";

    private string Parameters(MethodArgument[] arguments) =>
        string.Join(
            ", ",
            arguments.Select(argument =>
                $"{(argument.IsKey ? "" : "in ")}{TypeOf(argument)} {(argument.Side == Side.Source ? "source" : "target")}{(argument.IsKey ? "Id" : "")}"
            )
        );
}
