namespace TopologyDsl.Generator.Binding;

/// <summary>One side of a rule, and the names by which a filter can refer to it.</summary>
internal sealed record Operand(Side Side, LayerModel Layer, string? Alias, OperandForm Form);

/// <summary>Resolves the names in one rule's filter and distance.</summary>
internal sealed class Scope(TopologySyntax topology, IReadOnlyList<Operand> operands, Findings findings)
{
    public TopologySyntax Topology => topology;

    public Declared Declared { get; init; } = new();

    public Space Space => topology.Space ?? default;

    public IReadOnlyList<Operand> Operands => operands;

    public static string[] BuiltInFields(ShapeKind shape) =>
        shape switch
        {
            ShapeKind.Point => ["id", "x", "y"],
            ShapeKind.Point3D => ["id", "x", "y", "z"],
            _ => ["id"],
        };

    public static string NoUnitOfSpeed(string unit) =>
        $"A field has no unit of its own, so '{unit}' cannot be converted. Write the bare number, in the unit that your data has.";

    public Invalid Report(ProblemKind kind, Place place, string message, string? replacement = null)
    {
        findings.Add(kind, place, message, replacement is null ? null : (FixKeys.Replacement, replacement));
        return new();
    }

    public bool Report(Problem? problem, Place place) => findings.Add(problem, place);

    public void Report(Finding finding) => findings.Add(finding);

    public Expression Resolve(ReferenceSyntax reference)
    {
        if (reference.Operand is { } name)
            return FindOperand(name) is { } operand ? ReadField(operand, reference.Name) : new Invalid();

        string bare = reference.Name.Text;
        Operand[] owners = [.. operands.Where(operand => FieldNames(operand).Contains(bare))];
        if (Declared.Parameters.TryGetValue(bare, out var parameter))
        {
            if (owners.Length > 0)
            {
                return Report(
                    ProblemKind.DuplicateName,
                    reference.Place,
                    $"'{bare}' is both a parameter and a field. Write '{NameOf(owners[0])}.{bare}', or rename the parameter."
                );
            }

            return parameter.Type == ValueKind.Error ? new Invalid() : new ParameterRead(parameter);
        }

        return owners.Length switch
        {
            1 => ReadField(owners[0], reference.Name),
            2 => Report(
                ProblemKind.UnknownField,
                reference.Place,
                operands[0].Layer == operands[1].Layer && !HasTwoNames
                    ? $"Both sides have '{bare}'. {NameTheSides(operands[0].Layer.Name)}"
                    : $"Both sides have '{bare}'. Write '{NameOf(owners[0])}.{bare}' or '{NameOf(owners[1])}.{bare}'."
            ),
            _ when operands.Any(operand => NamesOf(operand).Contains(bare)) => ResolveGeometry(reference.Name),
            _ when bare.ToLowerInvariant() is "null" or "none" or "nil" => Report(
                ProblemKind.UnknownField,
                reference.Place,
                $"There is no '{bare}'. Write 'FIELD is missing' or 'FIELD is not missing'."
            ),
            _ when MeasureFor(bare, operands.FirstOrDefault(operand => !operand.Layer.Shape.IsPoint()) ?? operands[0]) is { } call =>
                Report(ProblemKind.UnknownField, reference.Place, $"No layer of this rule has a field '{bare}'. Write '{call}'.", call),
            _ => Unknown(
                ProblemKind.UnknownField,
                reference.Name,
                $"No layer of this rule has a field '{bare}'.",
                [.. operands.SelectMany(FieldNames).Concat(Declared.Parameters.Keys).Distinct()]
            ),
        };
    }

    /// <summary>Whether a bare name means nothing here, and is no slip for anything that does.</summary>
    public bool IsStranger(string name) =>
        Spelling.Closest(
            name,
            operands.SelectMany(operand => FieldNames(operand).Concat(NamesOf(operand))).Concat(Declared.Parameters.Keys)
        )
            is null;

    public Expression ResolveGeometry(Identifier name) => FindOperand(name) is { } operand ? new GeometryRead(operand.Side) : new Invalid();

    /// <summary>Null after reporting a unit that is unknown, of the wrong kind, or of no use in this space.</summary>
    public Unit? ResolveUnit(Identifier name, params Quantity[] wanted)
    {
        string[] symbols = [.. wanted.SelectMany(Units.SymbolsOf)];
        var unit = Units.Find(name.Text);
        if (Units.IsAngle(name.Text))
        {
            Report(
                ProblemKind.WrongUnit,
                name.Place,
                "An angle is not a length: a degree of longitude is 111 km at the equator and nothing at the poles. "
                    + $"Write {Spelling.OneOf(symbols)}."
            );
        }
        else if (name.Text.ToLowerInvariant() is "mph" or "kph" or "kmh" or "kn" or "knots")
        {
            Report(ProblemKind.UnknownUnit, name.Place, NoUnitOfSpeed(name.Text));
        }
        else if (unit is null && Units.Suggest(name.Text) is { } meant && symbols.Contains(meant))
        {
            Report(ProblemKind.UnknownUnit, name.Place, $"There is no unit '{name.Text}'. Did you mean '{meant}'?", meant);
        }
        else if (unit is null)
        {
            Report(ProblemKind.UnknownUnit, name.Place, $"There is no unit '{name.Text}'. Write {Spelling.OneOf(symbols)}.");
        }
        else if (!wanted.Contains(unit.Measures))
        {
            Report(
                ProblemKind.WrongUnit,
                name.Place,
                $"'{name.Text}' is a unit of {unit.Measures.ToString().ToLowerInvariant()}, which does not fit here. "
                    + $"Write {Spelling.OneOf(symbols)}."
            );
        }
        else if (unit.Measures == Quantity.Duration || !Report(RuleChecks.CheckUnit(hasUnit: true, Space), name.Place))
        {
            return unit;
        }

        return null;
    }

    /// <summary>In ticks; null if there is none, or it has an error.</summary>
    public long? ResolveDuration(ExpressionSyntax? duration, bool mayBeZero = true)
    {
        if (duration is LiteralSyntax)
        {
            Report(
                ProblemKind.WrongUnit,
                duration.Place,
                $"A duration needs a unit. Add {Spelling.OneOf(Units.SymbolsOf(Quantity.Duration))}."
            );
        }

        if (
            duration is not QuantitySyntax { Amount: LiteralSyntax amount } quantity
            || ResolveUnit(quantity.Unit, Quantity.Duration) is not { } unit
        )
        {
            return null;
        }

        double seconds = Lengths.Scale(Convert.ToDouble(amount.Value, null), unit.Size, 1);
        return Report(TimeChecks.CheckDuration(seconds, mayBeZero), amount.Place)
            ? null
            : (long)Math.Round(seconds * TimeSpan.TicksPerSecond);
    }

    private bool HasTwoNames => topology.IsFromAttributes || operands.Any(operand => operand.Alias is not null);

    private static IEnumerable<string> FieldNames(Operand operand) =>
        operand.Layer.Fields.Select(field => field.Name).Concat(BuiltInFields(operand.Layer.Shape));

    private string NameOf(Operand operand) =>
        operands.Count == 2 && operands[0].Layer == operands[1].Layer ? NamesOf(operand).Last() : NamesOf(operand).First();

    private IEnumerable<string> NamesOf(Operand operand)
    {
        // An alias on one side of a self-join frees the layer's name for the other.
        if (operand.Alias is null || operands.All(other => other == operand || other.Layer != operand.Layer))
            yield return operand.Layer.Name;
        if (operand.Alias is not null)
            yield return operand.Alias;
        if (topology.IsFromAttributes)
            yield return operand.Side == Side.Source ? "source" : "target";
    }

    private string NameTheSides(string layer) =>
        topology.IsFromAttributes
            ? "Write 'source' or 'target' to say which."
            : $"Name them, as in '{layer} as a … {layer} as b', and say which.";

    private Operand? FindOperand(Identifier name)
    {
        Operand[] named = [.. operands.Where(operand => operand.Alias == name.Text)];
        named = named.Length > 0 ? named : [.. operands.Where(operand => NamesOf(operand).Contains(name.Text))];
        if (named.Length == 2)
        {
            Report(ProblemKind.UnknownLayer, name.Place, $"Both sides are '{name.Text}'. {NameTheSides(name.Text)}");
        }
        else if (named.Length == 0)
        {
            Unknown(
                ProblemKind.UnknownLayer,
                name,
                $"'{name.Text}' is not a side of this rule.",
                [.. operands.SelectMany(NamesOf).Distinct()]
            );
        }

        return named.Length == 1 ? named[0] : null;
    }

    private Expression ReadField(Operand operand, Identifier name)
    {
        if (operand.Layer.Fields.FirstOrDefault(field => field.Name == name.Text) is { } field)
        {
            return field.Type == ValueKind.Unsupported
                ? Report(
                    ProblemKind.TypeMismatch,
                    name.Place,
                    $"'{name.Text}' is not a number, bool, string, Guid, time or list of strings or longs. "
                        + "Test it in a filter method instead."
                )
                : new FieldRead(operand.Side, field) { IsOptional = field.IsOptional && field.Type is ValueKind.Integer or ValueKind.Bool };
        }

        if (MeasureFor(name.Text, operand) is { } call && !FieldNames(operand).Contains(name.Text))
            return Report(ProblemKind.UnknownField, name.Place, $"'{operand.Layer.Name}' has no field '{name.Text}'. Write '{call}'.");
        if (!BuiltInFields(operand.Layer.Shape).Contains(name.Text))
            return Unknown(ProblemKind.UnknownField, name, $"'{operand.Layer.Name}' has no field '{name.Text}'.", [.. FieldNames(operand)]);
        if (name.Text == "id")
            return new KeyRead(operand.Side, operand.Layer.Key.ValueKind());
        return new CoordinateRead(operand.Side, name.Text.ToUpperInvariant())
        {
            Power = Space == Space.Geographic && name.Text != "z" ? 0 : null,
        };
    }

    /// <summary>What the language has for the properties of geometry in other tools.</summary>
    private string? MeasureFor(string name, Operand operand) =>
        name.ToLowerInvariant() switch
        {
            _ when Spelling.Closest(name, operand.Layer.Fields.Select(field => field.Name)) is not null => null,
            "area" or "shape_area" => $"area({NameOf(operand)})",
            "length" or "perimeter" or "shape_length" => $"length({NameOf(operand)})",
            "distance" when operands.Count == 2 => $"distance({NameOf(operands[0])}, {NameOf(operands[1])})",
            "lat" or "latitude" when operand.Layer.Shape.IsPoint() => $"{NameOf(operand)}.y",
            "lon" or "lng" or "longitude" when operand.Layer.Shape.IsPoint() => $"{NameOf(operand)}.x",
            _ => null,
        };

    private Invalid Unknown(ProblemKind kind, Identifier name, string message, string[] known) =>
        Report(kind, name.Place, $"{message} {Spelling.Advice(name.Text, known)}", Spelling.Closest(name.Text, known));
}
