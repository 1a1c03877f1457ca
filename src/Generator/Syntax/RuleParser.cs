namespace TopologyDsl.Generator.Syntax;

/// <summary>Parses what follows a rule's name: its condition and clauses.</summary>
/// <param name="tokens">The tokens, just past the colon.</param>
/// <param name="layerNames">Tells a layer that is called <c>no</c> from the keyword.</param>
internal sealed class RuleParser(TokenReader tokens, ISet<string> layerNames)
{
    public static readonly string[] ClauseWords =
    [
        "where",
        "in",
        "boundary",
        "tolerance",
        "for",
        "linger",
        "margin",
        "swept",
        "accuracy",
        "during",
        "pick",
    ];

    private static readonly Relation[] Relations =
    [
        .. ((Relation[])Enum.GetValues(typeof(Relation))).Where(relation => relation != Relation.WithinDistance),
    ];
    private static readonly string[] RelationWords = [.. Relations.Select(relation => relation.Keyword())];
    private static readonly string[] BoundaryWords =
    [
        .. ((BoundaryRule[])Enum.GetValues(typeof(BoundaryRule))).Select(rule => rule.Keyword()),
    ];

    private static readonly string[] FaultWords =
    [
        .. ((LayerCheck[])Enum.GetValues(typeof(LayerCheck)))
            .Where(check => check >= LayerCheck.SelfOverlaps)
            .Select(check => check.ToString().ToLowerInvariant()),
    ];

    private readonly HashSet<string> _clauses = [];

    /// <summary>Parses <c>no</c>, <c>at least N</c>, <c>at most N</c> or <c>exactly N</c>.</summary>
    public static Written<CountModel> ParseCount(TokenReader tokens)
    {
        int start = tokens.Index;
        var kind = tokens.ExpectOneOf("a count", "no", "at", "exactly") switch
        {
            0 => CountKind.No,
            1 => tokens.ExpectOneOf("'least' or 'most'", "least", "most") == 0 ? CountKind.AtLeast : CountKind.AtMost,
            _ => CountKind.Exactly,
        };
        if (kind == CountKind.No)
            return new(new(kind, 0), tokens.Since(start));

        if (tokens.Current.Kind != TokenKind.Number && !tokens.Current.Is("-"))
            throw tokens.Unexpected("a whole number");
        int sign = tokens.Accept("-") ? -1 : 1;
        if (tokens.Current.Kind != TokenKind.Number || !tokens.Current.Value.All(char.IsDigit))
            throw tokens.Unexpected("a whole number");
        long count = long.TryParse(tokens.Take().Value, out long parsed) ? parsed : long.MaxValue;
        return new(new(kind, sign * count), tokens.Since(start));
    }

    /// <summary>Parses what follows <c>during</c>.</summary>
    public static DuringSyntax ParseDuring(TokenReader tokens)
    {
        int start = tokens.Index;
        var values = new ExpressionParser(tokens);
        var first = values.ParseTextOrName("a schedule in double quotes, such as \"Mo-Fr 07:00-09:00\", or a field");
        var until = tokens.Accept("to") ? values.ParseTextOrName("a time in double quotes, or a field") : null;
        var zone = tokens.Accept("timezone") ? values.ParseTextOrName("a time zone in double quotes, or a field") : null;
        return new(first, until, zone, tokens.Since(start));
    }

    /// <summary>Parses what follows <c>pick</c>.</summary>
    public static PickSyntax ParsePick(TokenReader tokens)
    {
        int start = tokens.Index;
        var side = tokens.ExpectName("the side to pick from");
        tokens.Expect("by", "before 'lowest' or 'highest'");
        bool wantsHighest = tokens.ExpectOneOf("'lowest' or 'highest'", "lowest", "highest") == 1;
        return new(side, wantsHighest, new ExpressionParser(tokens).ParseValue(), tokens.Since(start));
    }

    /// <summary>Fills the rule in as it goes, so that after an error it still holds what was understood.</summary>
    public void Parse(ref RuleSyntax rule)
    {
        int start = tokens.Index;
        rule = rule with { Source = ParseOperand() };
        if (tokens.Current.IsAny("is", "has"))
        {
            rule = rule with { Check = ParseCheck() };
            if (tokens.Accept("under"))
                rule = rule with { Under = new ExpressionParser(tokens).ParseLength() };
        }
        else if (!tokens.Current.IsAny(ClauseWords))
        {
            ParseRelation(ref rule);
            rule = rule with { Target = ParseOperand() };
        }

        while (tokens.Current.IsAny(ClauseWords))
            ParseClause(ref rule);
        rule = rule with { Text = tokens.TextSince(start) };
    }

    private OperandSyntax ParseOperand()
    {
        var count = AtCount() ? ParseCount(tokens) : null;
        int start = tokens.Index;
        var form =
            AcceptForm("union", OperandForm.Union)
            | AcceptForm("boundary", OperandForm.Boundary)
            | AcceptForm("endpoints", OperandForm.Endpoints);
        var written = form == OperandForm.None ? null : new Written<OperandForm>(form, tokens.Since(start));
        var layer = tokens.ExpectName("a layer's name");
        return new(layer, tokens.Accept("as") ? tokens.ExpectName("a name for this side") : null, count, written);
    }

    private OperandForm AcceptForm(string keyword, OperandForm form) =>
        tokens.Peek(1).Is("of") && tokens.Accept(keyword) && tokens.Accept("of") ? form : OperandForm.None;

    private Written<LayerCheck> ParseCheck()
    {
        int start = tokens.Index;
        if (tokens.Take().Is("has"))
            return new(LayerCheck.SelfOverlaps + tokens.ExpectOneOf("a kind of fault", FaultWords), tokens.Since(start));

        // Each check is followed in its enum by its opposite.
        int opposite = tokens.Accept("not") ? 1 : 0;
        LayerCheck[] checks =
        [
            LayerCheck.Valid,
            LayerCheck.Invalid,
            LayerCheck.Simple,
            LayerCheck.Closed,
            LayerCheck.Multipart,
            LayerCheck.Empty,
        ];
        var check = checks[tokens.ExpectOneOf("a property of a shape", "valid", "invalid", "simple", "closed", "multipart", "empty")];
        return new((LayerCheck)((int)check ^ opposite), tokens.Since(start));
    }

    private bool AtCount()
    {
        var (word, next) = (tokens.Current, tokens.Peek(1));
        if (!layerNames.Contains(word.Value))
            return word.IsAny("no", "at", "exactly");
        return word.Is("at") ? next.IsAny("least", "most")
            : word.Is("exactly") ? next.Kind == TokenKind.Number
            : word.Is("no")
                && next.Kind == TokenKind.Word
                && (
                    tokens.Peek(2).Is("of")
                    || (next.IsAny("accuracy", "during", "pick", "param") && layerNames.Contains(next.Value))
                    || !next.IsAny(["as", "is", "has", .. RelationWords, .. ClauseWords, .. TokenReader.StatementWords])
                );
    }

    private void ParseRelation(ref RuleSyntax rule)
    {
        int start = tokens.Index;
        var relation = Relations[tokens.ExpectOneOf("a relation or 'where'", RelationWords)];
        rule = rule with { Relation = new(relation, tokens.Since(start)) };
        if (relation == Relation.Relates)
        {
            var pattern =
                tokens.Current.Kind == TokenKind.Text
                    ? tokens.Take()
                    : throw tokens.Unexpected("a pattern in double quotes, such as \"T*F**F***\"");
            rule = rule with { Pattern = new(pattern.Value, tokens.Since(start + 1)) };
        }
        else if (relation == Relation.Within && AtLength())
        {
            rule = rule with
            {
                Relation = rule.Relation with { Value = Relation.WithinDistance },
                Distance = new ExpressionParser(tokens).ParseLength(),
            };
            tokens.Expect("of", "between the distance and the layer");
        }
    }

    private bool AtLength() =>
        tokens.Current.Kind == TokenKind.Number
        || tokens.Current.Is("-")
        || tokens.Peek(1).Is(".")
        || (tokens.Peek(1).Is("of") && !tokens.Current.IsAny("union", "boundary", "endpoints"))
        || (Units.Find(tokens.Peek(1).Value) is not null && tokens.Peek(2).Is("of"));

    private void ParseClause(ref RuleSyntax rule)
    {
        int start = tokens.Index;
        string keyword = tokens.Take().Value.ToLowerInvariant();
        if (!_clauses.Add(keyword))
        {
            string advice = keyword == "where" ? "Join the two tests with 'and'." : "Remove one.";
            throw TokenReader.Error(tokens.Since(start), $"The rule already has '{keyword}'. {advice}", ProblemKind.ClauseDoesNotApply);
        }

        rule = keyword switch
        {
            "where" => rule with { Where = new ExpressionParser(tokens).ParseFilter() },
            "tolerance" => rule with { Tolerance = new ExpressionParser(tokens).ParseLength() },
            "for" => rule with { For = new ExpressionParser(tokens).ParseDuration() },
            "linger" => rule with { Linger = new ExpressionParser(tokens).ParseDuration() },
            "margin" => rule with { Margin = new ExpressionParser(tokens).ParseLength() },
            "swept" => rule with { Swept = tokens.Since(start), Direction = ParseDirection() },
            "accuracy" => rule with { Accuracy = new ExpressionParser(tokens).ParseLength() },
            "during" => rule with { During = ParseDuring(tokens) },
            "pick" => rule with { Pick = ParsePick(tokens) },
            "in" => rule with { In3D = new(ParseIs3D(), tokens.Since(start)) },
            _ => rule with { Boundary = new((BoundaryRule)tokens.ExpectOneOf("a boundary rule", BoundaryWords), tokens.Since(start)) },
        };
    }

    private Written<CrossingDirection>? ParseDirection()
    {
        if (!tokens.Current.IsAny("leftward", "rightward"))
            return null;

        var place = tokens.Here;
        return new(tokens.Take().Is("leftward") ? CrossingDirection.Leftward : CrossingDirection.Rightward, place);
    }

    private bool ParseIs3D()
    {
        if (tokens.Current is not { Kind: TokenKind.Number, Value: "2" or "3" } || !tokens.Peek(1).Is("d"))
            throw tokens.Unexpected("'2d' or '3d', or a list in brackets");
        tokens.Index += 2;
        return tokens.Peek(-2).Value == "3";
    }
}
