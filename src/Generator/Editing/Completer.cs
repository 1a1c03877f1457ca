using TopologyDsl.Generator.Binding;

namespace TopologyDsl.Generator.Editing;

/// <summary>Suggests words from the tokens before a place, since the statement that is being typed seldom parses.</summary>
internal sealed class Completer
{
    private readonly TopologySyntax _topology;

    /// <summary>From the start of the statement, without the word that is being typed.</summary>
    private readonly List<Token> _before = [];

    public Completer(TopologySyntax topology, string text, int offset)
    {
        _topology = topology;
        for (var tokens = new TokenReader(text, _ => default); !tokens.AtEnd && tokens.Current.Span.Start < offset; tokens.Take())
        {
            if (tokens.Current.Kind == TokenKind.Word && tokens.Current.Span.End >= offset)
                break;
            if (tokens.AtStatement || (tokens.Current.StartsLine && tokens.Current.IsAny(TokenReader.StatementWords)))
                _before.Clear();
            _before.Add(tokens.Current);
        }
    }

    private Token Last => _before[^1];

    /// <summary>The layers that the statement has named so far, each with its alias or else its own name.</summary>
    private IEnumerable<(string Name, LayerSyntax Layer)> Sides =>
        from index in Enumerable.Range(0, _before.Count)
        from layer in _topology.Layers
        where layer.Name.Text == _before[index].Value
        select (index + 2 < _before.Count && _before[index + 1].Is("as") ? _before[index + 2].Value : layer.Name.Text, layer);

    private IEnumerable<Suggestion> Layers =>
        _topology.Layers.Select(layer => new Suggestion(layer.Name.Text, "layer", layer.Shape.Keyword()));

    public IEnumerable<Suggestion> Suggest()
    {
        if (_before.Count == 0)
            return Keywords(TokenReader.StatementWords);
        if (Last.Is("."))
        {
            return Sides
                .Where(side => _before.Count > 1 && (side.Name == _before[^2].Value || side.Layer.Name.Text == _before[^2].Value))
                .Take(1)
                .SelectMany(side => FieldsOf(side.Layer));
        }

        var suggestions = _before[0].Value.ToLowerInvariant() switch
        {
            "space" when _before.Count == 1 => Keywords("geographic", "planar", "planar in m", "planar in ft"),
            "layer" or "param" => InDeclaration(),
            "rule" or "forbid" when _before.Count > 2 => InRule(),
            _ => Keywords(TokenReader.StatementWords),
        };
        return (Last.Kind == TokenKind.Number ? UnitsHere().Concat(suggestions) : suggestions).Distinct();
    }

    private static IEnumerable<Suggestion> Keywords(params string[] words) =>
        words.Select(word => new Suggestion(word, "keyword", Glossary.MeaningOf(word) ?? ""));

    private static IEnumerable<Suggestion> FieldsOf(LayerSyntax layer) =>
        layer
            .Fields.Select(each => new Suggestion(each.Name.Text, "field", each.Type.ToString().ToLowerInvariant().Replace("list", "[]")))
            .Concat(Scope.BuiltInFields(layer.Shape).Select(name => new Suggestion(name, "field", "built in")));

    private IEnumerable<Suggestion> UnitsHere()
    {
        bool isDuration = _before.Count > 1 && _before[^2].IsAny("for", "linger", "expire", "wait", "reorder", "ahead");
        Quantity[] wanted = isDuration ? [Quantity.Duration] : [Quantity.Length, Quantity.Area];
        return wanted.SelectMany(Units.SymbolsOf).Select(symbol => new Suggestion(symbol, "unit"));
    }

    private IEnumerable<Suggestion> InDeclaration()
    {
        bool isInFields = _before.Exists(token => token.Is("{")) && !_before.Exists(token => token.Is("}"));
        if (Last.Is(":") && (isInFields || _before[0].Is("param")))
            return Keywords("number", "integer", "bool", "text", "time", "text[]", "integer[]");
        if (Last.Is(":"))
            return Keywords([.. ((ShapeKind[])Enum.GetValues(typeof(ShapeKind))).Select(shape => shape.Keyword())]);
        if (Last.IsAny("polygonize", "of"))
            return Layers;
        return isInFields || _before.Count < 3 ? [] : Keywords([.. LayerParser.OptionWords, .. TokenReader.StatementWords]);
    }

    private IEnumerable<Suggestion> InRule()
    {
        string[] relations = [.. Glossary.Relations.Keys];
        var clauses = Keywords([.. RuleParser.ClauseWords, .. TokenReader.StatementWords]);
        if (_before.Skip(3).Any(token => token.IsAny("where", "during", "pick", "accuracy")))
            return Values().Concat(clauses);
        if (Last.IsAny([":", "of", "no", .. relations]) || (Last.Kind == TokenKind.Number && _before[^2].IsAny("least", "most", "exactly")))
            return Layers.Concat(Keywords("no", "at least", "at most", "exactly"));
        return _before.Exists(token => token.IsAny(relations)) ? clauses : Keywords([.. relations, "where", "during", "is", "has", "as"]);
    }

    private IEnumerable<Suggestion> Values() =>
        [
            .. Sides.SelectMany(side => FieldsOf(side.Layer)),
            .. Sides.Select(side => new Suggestion(side.Name, "layer", side.Layer.Shape.Keyword())),
            .. _topology.Parameters.Select(parameter => new Suggestion(parameter.Name.Text, "parameter")),
            .. _topology
                .Rules.Where(rule => Last.Is("in") && rule.Name.Place.Span.End < _before[0].Span.Start)
                .Select(rule => new Suggestion(rule.Name.Text, "rule", rule.Text)),
            .. ExpressionBinder.Functions.Select(name => new Suggestion(name, "function")),
            .. Keywords("and", "or", "not", "is missing", "timezone", "by lowest", "by highest"),
        ];
}
