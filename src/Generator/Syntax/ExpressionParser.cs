using System.Globalization;

namespace TopologyDsl.Generator.Syntax;

/// <summary>Parses filters and lengths. From loosest to tightest: or, and, not, comparison, sum, product, sign, unit.</summary>
internal sealed class ExpressionParser(TokenReader tokens)
{
    private static readonly string[] Comparisons = ["<", "<=", ">", ">=", "=", "==", "!=", "<>"];

    /// <summary>Words that may follow a number without being its unit.</summary>
    private static readonly string[] Followers =
    [
        "and",
        "or",
        "not",
        "in",
        "is",
        "of",
        .. RuleParser.ClauseWords,
        .. LayerParser.OptionWords,
        .. TokenReader.StatementWords,
    ];

    private int _depth,
        _terms;

    public ExpressionSyntax ParseFilter() => WithText(ParseOr);

    /// <summary>A number or a field, with or without a unit.</summary>
    public ExpressionSyntax ParseLength()
    {
        int start = tokens.Index;
        bool isNegative = tokens.Accept("-");
        ExpressionSyntax amount =
            tokens.Current.Kind == TokenKind.Number ? ParseNumber(start, isNegative)
            : isNegative ? throw tokens.Unexpected("a number")
            : ParseReference("a length, such as '50 m'");
        return WithUnit(amount, start, anyWordIsUnit: true);
    }

    public ExpressionSyntax ParseDuration() =>
        tokens.Current.Kind == TokenKind.Number || tokens.Current.Is("-")
            ? ParseLength()
            : throw tokens.Unexpected("a duration, such as '30 s'");

    /// <summary>Arithmetic, with no comparison.</summary>
    public ExpressionSyntax ParseValue() => ParseSum();

    /// <summary>Text in quotes, a field or a parameter.</summary>
    public ExpressionSyntax ParseTextOrName(string expected) =>
        tokens.Current.Kind == TokenKind.Text ? ParsePrimary() : ParseReference(expected);

    /// <summary>One literal, or for a list any number of them in square brackets.</summary>
    public EquatableArray<LiteralSyntax> ParseLiterals(bool isList)
    {
        if (!isList)
            return [ParseLiteral()];

        tokens.Expect("[", "before the members of a list");
        List<LiteralSyntax> members = [];
        while (!tokens.Accept("]"))
        {
            members.Add(ParseLiteral());
            if (!tokens.Accept(",") && !tokens.Current.Is("]"))
                throw tokens.Unexpected("',' or ']'");
        }
        return [.. members];
    }

    private LiteralSyntax ParseLiteral() =>
        ParseSigned() switch
        {
            LiteralSyntax literal => literal,
            QuantitySyntax quantity => throw TokenReader.Error(
                quantity.Unit.Place,
                $"A parameter is a bare number. Put '{quantity.Unit.Text}' after its name in the rule."
            ),
            var other => throw TokenReader.Error(
                other.Place,
                "A parameter starts as a number, 'true', 'false' or text in double quotes. Write one."
            ),
        };

    private ExpressionSyntax ParseOr() => ParseRun("or", () => ParseRun("and", () => _depth == 0 ? WithText(ParseNot) : ParseNot()));

    private ExpressionSyntax WithText(Func<ExpressionSyntax> parse)
    {
        int start = tokens.Index;
        var parsed = parse();
        return parsed with { Text = tokens.TextSince(start) };
    }

    private ExpressionSyntax ParseRun(string keyword, Func<ExpressionSyntax> parseOperand)
    {
        int start = tokens.Index;
        List<ExpressionSyntax> operands = [parseOperand()];
        while (tokens.Accept(keyword))
            operands.Add(parseOperand());
        return operands.Count == 1 ? operands[0] : new LogicSyntax(keyword == "and", [.. operands], tokens.Since(start));
    }

    private ExpressionSyntax ParseNot()
    {
        int start = tokens.Index;
        return !tokens.Peek(1).Is(".") && tokens.Accept("not")
            ? new UnarySyntax("not", Nested(ParseNot), tokens.Since(start))
            : ParseComparison();
    }

    private ExpressionSyntax ParseComparison()
    {
        int start = tokens.Index;
        var left = ParseSum();
        if (tokens.Current.IsAny(Comparisons))
        {
            string comparison = tokens.Take().Value switch
            {
                "=" => "==",
                "<>" => "!=",
                var same => same,
            };
            var right = ParseSum();
            return tokens.Current.IsAny(Comparisons)
                ? throw TokenReader.Error(tokens.Here, "Comparisons cannot be chained. Write two and join them with 'and'.")
                : new BinarySyntax(left, comparison, right, tokens.Since(start));
        }

        if (tokens.Accept("is"))
        {
            bool isPresent = tokens.Accept("not");
            tokens.Expect("missing");
            var missing = new UnarySyntax("missing", left, tokens.Since(start));
            return isPresent ? new UnarySyntax("not", missing, missing.Place) : missing;
        }

        bool isNegated = tokens.Current.Is("not") && tokens.Peek(1).Is("in");
        if (!isNegated && !(tokens.Current.Is("in") && (tokens.Peek(1).Is("(") || tokens.Peek(1).Kind == TokenKind.Word)))
            return left;
        tokens.Index += isNegated ? 2 : 1;
        if (tokens.Current.Kind == TokenKind.Word)
            return new MemberSyntax(left, isNegated, ParseReference("a list or a rule"), tokens.Since(start));

        var choices = ParseList(commaMayBeDecimal: false);
        return choices.Count > 0
            ? new InSyntax(left, isNegated, choices, tokens.Since(start))
            : throw TokenReader.Error(tokens.Since(start), "The list is empty. Put at least one value between the brackets.");
    }

    private ExpressionSyntax ParseSum() => ParseChain(() => ParseChain(ParseSigned, "*", "/", "%"), "+", "-");

    private ExpressionSyntax ParseChain(Func<ExpressionSyntax> parseOperand, params string[] operators)
    {
        int start = tokens.Index,
            depth = _depth;
        var left = parseOperand();
        for (; tokens.Current.IsAny(operators); _depth++)
            left = new BinarySyntax(left, tokens.Take().Value, Nested(parseOperand), tokens.Since(start));
        _depth = depth;
        return left;
    }

    private ExpressionSyntax ParseSigned()
    {
        int start = tokens.Index;
        if (++_terms > Limits.FilterTerms)
        {
            throw TokenReader.Error(
                tokens.Here,
                $"This filter has more than {Limits.FilterTerms} terms. Move the test into a C# method.",
                ProblemKind.LimitExceeded
            );
        }

        bool isNegative = tokens.Accept("-");
        if (tokens.Current.Kind == TokenKind.Number)
            return WithUnit(ParseNumber(start, isNegative), start, anyWordIsUnit: !tokens.Current.StartsLine);
        return isNegative
            ? new UnarySyntax("-", Nested(ParseSigned), tokens.Since(start))
            : WithUnit(ParsePrimary(), start, anyWordIsUnit: false);
    }

    private ExpressionSyntax WithUnit(ExpressionSyntax amount, int start, bool anyWordIsUnit)
    {
        bool isUnit =
            tokens.Current.Kind == TokenKind.Word
            && !tokens.Peek(1).IsAny(".", "(")
            && (
                Units.Find(tokens.Current.Value) is not null || (anyWordIsUnit && !tokens.Current.IsAny(Followers) && !IsMisspeltFollower())
            );
        return isUnit ? new QuantitySyntax(amount, tokens.ExpectName("a unit"), tokens.Since(start)) : amount;

        bool IsMisspeltFollower() =>
            Units.Suggest(tokens.Current.Value) is null
            && !tokens.Peek(1).Is("of")
            && Spelling.Closest(tokens.Current.Value, Followers) is not null;
    }

    private ExpressionSyntax ParsePrimary()
    {
        int start = tokens.Index;
        if (tokens.Current.Kind == TokenKind.Text)
            return new LiteralSyntax(tokens.Take().Value, tokens.Since(start));
        if (tokens.Current.IsAny("true", "false") && !tokens.Peek(1).Is("."))
            return new LiteralSyntax(tokens.Take().Is("true"), tokens.Since(start));
        if (tokens.Current.Kind == TokenKind.Word && tokens.Peek(1).Is("("))
            return new CallSyntax(tokens.ExpectName("a function"), ParseList(commaMayBeDecimal: true), tokens.Since(start));
        if (!tokens.Accept("("))
            return ParseReference("a value, a field or '('");

        var inner = Nested(ParseOr);
        tokens.Expect(")");
        return inner;
    }

    private ReferenceSyntax ParseReference(string expected)
    {
        int start = tokens.Index;
        var first = tokens.ExpectName(expected);
        return tokens.Accept(".")
            ? new ReferenceSyntax(first, tokens.ExpectName("a field's name"), tokens.Since(start))
            : new ReferenceSyntax(null, first, first.Place);
    }

    private LiteralSyntax ParseNumber(int start, bool isNegative)
    {
        string written = (isNegative ? "-" : "") + tokens.Take().Value;

        // On .NET Framework, where IDEs run generators, an overflow fails to parse instead of giving infinity.
        object value =
            long.TryParse(written, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long whole) ? (object)whole
            : double.TryParse(written, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number
            : double.PositiveInfinity;
        return new LiteralSyntax(value, tokens.Since(start));
    }

    /// <summary>No function takes three arguments, so in a call, a third after a tight comma is a decimal comma.</summary>
    private EquatableArray<ExpressionSyntax> ParseList(bool commaMayBeDecimal)
    {
        tokens.Expect("(");
        var items = new List<ExpressionSyntax>();
        SyntaxException? decimalComma = null;
        while (!tokens.Accept(")"))
        {
            decimalComma ??= tokens.DecimalComma();
            if (items.Count > 0 && !tokens.Accept(","))
                throw tokens.Unexpected("',' or ')'");
            items.Add(Nested(ParseOr));
        }

        return commaMayBeDecimal && items.Count > 2 && decimalComma is not null ? throw decimalComma : [.. items];
    }

    private ExpressionSyntax Nested(Func<ExpressionSyntax> parse)
    {
        if (++_depth > Limits.Nesting)
        {
            throw TokenReader.Error(
                tokens.Here,
                $"This expression is nested more than {Limits.Nesting} deep. Simplify it, or move it into a C# method.",
                ProblemKind.LimitExceeded
            );
        }

        var inner = parse();
        _depth--;
        return inner;
    }
}
