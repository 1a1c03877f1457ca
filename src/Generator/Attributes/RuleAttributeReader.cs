namespace TopologyDsl.Generator.Attributes;

/// <summary>Lowers a <c>[Rule]</c> attribute to the syntax that a <c>.topo</c> rule has. Its strings go through the same parser.</summary>
internal sealed class RuleAttributeReader(AttributeArguments arguments, ISet<string> fieldNames)
{
    /// <exception cref="SyntaxException">A string in the attribute does not parse.</exception>
    public RuleSyntax Read(RuleSyntax rule)
    {
        var pattern = arguments.Get<string>("pattern");
        var relation = pattern is null ? ReadEnum<Relation>("relation") : new(Relation.Relates, pattern.Place);
        Identifier? source = arguments.GetName("source"),
            target = arguments.GetName("target");
        if (source is null || (relation is null) != (target is null))
            throw TokenReader.Error(rule.Name.Place, "A layer or pattern of this rule is null. Name each layer with nameof.");

        var targetCount = arguments.Parse("TargetCount", RuleParser.ParseCount);
        if (target is null && (targetCount?.Place ?? ReadForm("TargetForm")?.Place) is { } stray)
            throw new SyntaxException(new(RuleChecks.NeedsTwoOperands("A setting for the target"), stray));

        rule = rule with
        {
            Source = new(source, Count: arguments.Parse("SourceCount", RuleParser.ParseCount), Form: ReadForm("SourceForm")),
            Target = target is null ? null : new(target, Count: targetCount, Form: ReadForm("TargetForm")),
            Check = ReadEnum<LayerCheck>("check"),
            Under = arguments.Parse("Under", tokens => new ExpressionParser(tokens).ParseLength()),
            Tolerance = arguments.Parse("Tolerance", tokens => new ExpressionParser(tokens).ParseLength()),
            Relation = relation,
            Pattern = pattern,
            Distance = arguments.Parse("Distance", tokens => new ExpressionParser(tokens).ParseLength()),
            Where = arguments.Parse("Where", tokens => new ExpressionParser(tokens).ParseFilter()),
            For = arguments.Parse("For", tokens => new ExpressionParser(tokens).ParseDuration()),
            Linger = arguments.Parse("Linger", tokens => new ExpressionParser(tokens).ParseDuration()),
            Margin = arguments.Parse("Margin", tokens => new ExpressionParser(tokens).ParseLength()),
            Swept = arguments.Get<bool>("Swept") is { Value: true } swept ? swept.Place : null,
            Direction = ReadEnum<CrossingDirection>("Direction"),
            Accuracy = arguments.Parse("Accuracy", tokens => new ExpressionParser(tokens).ParseLength()),
            In3D = arguments.Get<bool>("In3D"),
            During = ReadDuring(),
            Pick = arguments.Parse("Pick", RuleParser.ParsePick),
            Boundary = ReadEnum<BoundaryRule>("Boundary"),
        };

        // A lone name is a method, unless it is a field, which a bool one can be.
        if (rule.Where is ReferenceSyntax { Operand: null } name && !fieldNames.Contains(name.Name.Text))
            rule = rule with { Where = new CallSyntax(name.Name, [], name.Place) };
        return rule with { Text = Describe(rule) };
    }

    /// <summary>A schedule or a zone needs no quotes of its own. No field's name has a colon or a slash, or is a day.</summary>
    private DuringSyntax? ReadDuring()
    {
        var zone =
            arguments.GetName("TimeZone") is { } name && (name.Text.Contains("/") || name.Text == "UTC")
                ? new LiteralSyntax(name.Text, name.Place)
                : arguments.Parse("TimeZone", tokens => new ExpressionParser(tokens).ParseTextOrName("a time zone"));
        if (arguments.GetName("During") is not { } written)
        {
            return zone is null
                ? null
                : throw new SyntaxException(new(RuleChecks.DoesNotApply("A time zone", "a schedule in 'During'"), zone.Place));
        }

        bool isLiteral = !written.Text.Contains("\"") && (written.Text.Contains(":") || Schedule.TryParse(written.Text, out _) is not null);
        var during = isLiteral
            ? new(new LiteralSyntax(written.Text, written.Place), null, null, written.Place)
            : arguments.Parse("During", RuleParser.ParseDuring)!;
        return during with { Zone = during.Zone ?? zone };
    }

    private Written<TEnum>? ReadEnum<TEnum>(string name)
        where TEnum : Enum =>
        arguments.Get<int>(name) is not { } number ? null
        : Enum.IsDefined(typeof(TEnum), number.Value) ? new((TEnum)(object)number.Value, number.Place)
        : throw TokenReader.Error(number.Place, $"This is not one of the named values of {typeof(TEnum).Name}. Use one that is.");

    private Written<OperandForm>? ReadForm(string name) =>
        arguments.Get<int>(name) is { Value: not 0 } flags ? new((OperandForm)flags.Value, flags.Place) : null;

    private string Describe(RuleSyntax rule)
    {
        string?[] words =
        [
            Written("SourceCount"),
            rule.Source!.Shaping.Keyword() + rule.Source.Layer.Text,
            rule.Check?.Value.Keyword(),
            rule.Distance is not null ? $"within {Written("Distance")} of"
            : rule.Pattern is { } pattern ? $"relates \"{pattern.Value}\""
            : rule.Relation?.Value.Keyword(),
            Written("TargetCount"),
            rule.Target is null ? null : rule.Target.Shaping.Keyword() + rule.Target.Layer.Text,
            .. ((string[])["under", "tolerance", "for", "linger", "margin", "accuracy", "during", "timezone", "pick"]).Select(clause =>
                Written(clause) is { } value ? $"{clause} {value}" : null
            ),
            rule.Swept is null ? null : "swept",
            rule.Direction is { Value: not CrossingDirection.Any } direction ? direction.Value.ToString().ToLowerInvariant() : null,
            rule.In3D?.Value switch
            {
                true => "in 3d",
                false => "in 2d",
                null => null,
            },
            rule.Boundary is { } boundary ? $"boundary {boundary.Value.Keyword()}" : null,
            rule.Where is CallSyntax { Arguments.Count: 0 } call ? $"where {call.Function.Text}()"
            : rule.Where is null ? null
            : $"where {Written("Where")}",
        ];
        return string.Join(" ", words.OfType<string>());

        string? Written(string name) => arguments.GetName(name)?.Text.Trim();
    }
}
