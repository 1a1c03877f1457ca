using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Syntax;

/// <summary>Parses a <c>.topo</c> file. After an error it skips to the next statement, so each mistake is reported once.</summary>
internal sealed class TopoParser
{
    private readonly TokenReader _tokens;
    private readonly Findings _findings = new();
    private readonly HashSet<string> _layerNames = [];
    private readonly List<LayerSyntax> _layers = [];
    private readonly List<RuleSyntax> _rules = [];
    private readonly List<ParamSyntax> _parameters = [];
    private Written<EquatableArray<string>>? _name;
    private Space? _space;
    private bool _sawSpace,
        _lostStatement;

    private TopoParser(string path, SourceText text) => _tokens = new(text.ToString(), span => Place.In(path, text, span));

    public static TopologySyntax Parse(string path, SourceText? text)
    {
        var start = new Place(path, default, default);
        string fileName = Path.GetFileNameWithoutExtension(path.Replace('\\', '/').Split('/')[^1]);
        if (text is not null && text.Length <= Limits.FileLength)
            return new TopoParser(path, text).ParseFile(fileName, start);

        Problem problem = text is null
            ? new(ProblemKind.Syntax, "The file could not be read as text. Save it as UTF-8.")
            : new(
                ProblemKind.LimitExceeded,
                $"The file is longer than the limit of {Limits.FileLength} characters. Split it into several topologies."
            );
        return new(ClassModel.ForFile([CSharpNames.Pascal(fileName)]), start, null) { Findings = [new(problem, start)] };
    }

    private TopologySyntax ParseFile(string fileName, Place start)
    {
        for (; !_tokens.AtEnd; _tokens.Take())
        {
            if (_tokens.Current.Is("layer") && _tokens.AtStatement)
                _layerNames.Add(_tokens.Peek(1).Value);
        }

        _tokens.Index = 0;
        while (!_tokens.AtEnd && _findings.ErrorCount < Findings.MostErrors)
            ParseOrSkipStatement();
        if (!_sawSpace && !_lostStatement)
        {
            _findings.Add(
                ProblemKind.Syntax,
                _name?.Place ?? start,
                "The file does not say what its coordinates mean. "
                    + "Add 'space geographic', 'space planar in m', 'space planar in ft' or 'space planar'."
            );
        }

        return new(ClassModel.ForFile(_name?.Value ?? [CSharpNames.Pascal(fileName)]), _name?.Place ?? start, _space)
        {
            Layers = [.. _layers],
            Rules = [.. _rules],
            Parameters = [.. _parameters],
            Findings = _findings.ToArray(),
            LostStatement = _lostStatement || !_tokens.AtEnd,
        };
    }

    private void ParseOrSkipStatement()
    {
        int start = _tokens.Index,
            declared = _layers.Count + _rules.Count + _parameters.Count;
        try
        {
            ParseStatement();
        }
        catch (SyntaxException error)
        {
            _findings.Add(new StatementAdvice(_tokens, _layerNames).Improve(error.Finding, start));
            _lostStatement |= declared == _layers.Count + _rules.Count + _parameters.Count;
            _tokens.Index = Math.Max(_tokens.Index, start + 1);
            for (; !_tokens.AtEnd && !_tokens.AtStatement && !AtLineThatLooksLikeAStatement(); _tokens.Take())
                _lostStatement |= _tokens.Current.StartsLine;
        }
    }

    private bool AtLineThatLooksLikeAStatement() =>
        _tokens.Current.StartsLine && _tokens.Current.IsAny(TokenReader.StatementWords) && _tokens.Peek(1).Kind == TokenKind.Word;

    private void ParseStatement()
    {
        int start = _tokens.Index;
        if (!_tokens.Current.IsAny(TokenReader.StatementWords))
            throw _tokens.Unexpected("a statement", Spelling.Advice(_tokens.Current.Value, TokenReader.StatementWords));

        switch (_tokens.Take().Value.ToLowerInvariant())
        {
            case "topology":
                ParseName(start);
                break;
            case "space":
                ParseSpace(start);
                break;
            case "param":
                ParseParameter();
                break;
            case "layer":
                ParseLayer();
                break;
            default:
                ParseRule(isForbidden: _tokens.Peek(-1).Is("forbid"));
                break;
        }
    }

    private void ParseName(int start)
    {
        List<string> parts = [_tokens.ExpectName("the name of the class to generate").Text];
        while (_tokens.Accept("."))
            parts.Add(_tokens.ExpectName("a name").Text);
        if (_name is not null)
        {
            throw TokenReader.Error(
                _tokens.Since(start),
                "A file holds one topology. Move this one to a file of its own.",
                ProblemKind.DuplicateName
            );
        }

        if (parts.Sum(part => part.Length + 1) > 2 * Limits.NameLength)
        {
            throw TokenReader.Error(
                _tokens.Since(start),
                $"The full name is longer than {2 * Limits.NameLength} characters. Shorten it.",
                ProblemKind.LimitExceeded
            );
        }

        _name = new([.. parts], _tokens.Since(start + 1));
    }

    private void ParseSpace(int start)
    {
        bool isRepeated = _sawSpace;
        _sawSpace = true;
        var space =
            _tokens.ExpectOneOf("a space", "geographic", "planar") == 0 ? Space.Geographic
            : !_tokens.Accept("in") ? Space.Planar
            : _tokens.ExpectOneOf("the unit of the coordinates", "m", "ft") == 0 ? Space.PlanarMeters
            : Space.PlanarFeet;
        _space = isRepeated
            ? throw TokenReader.Error(_tokens.Since(start), "The space is declared twice. Remove one.", ProblemKind.DuplicateName)
            : space;
    }

    private void ParseParameter()
    {
        var parameter = new ParamSyntax(_tokens.ExpectName("the parameter's name"), ValueKind.Error, []);
        try
        {
            _tokens.Expect(":", "between the parameter's name and its type");
            var type = new LayerParser(_tokens).ParseType();
            _tokens.Expect("=", "before the value that it starts with");
            parameter = parameter with { Type = type, Values = new ExpressionParser(_tokens).ParseLiterals(type.IsList()) };
        }
        finally
        {
            _parameters.Add(parameter);
        }
    }

    private void ParseLayer()
    {
        var layer = new LayerSyntax(_tokens.ExpectName("the layer's name")) { IsBroken = true };
        try
        {
            new LayerParser(_tokens).Parse(ref layer);
            ExpectEndOfStatement(
                "an option, '{' or the next statement",
                layer.Tracking.IgnoreWhen is null ? LayerParser.OptionWords : ["and", "or", .. LayerParser.OptionWords]
            );
            layer = layer with { IsBroken = false };
        }
        finally
        {
            _layers.Add(layer);
        }
    }

    private void ParseRule(bool isForbidden)
    {
        var rule = new RuleSyntax(_tokens.ExpectName("the rule's name")) { IsBroken = true, IsForbidden = isForbidden };
        try
        {
            _tokens.Expect(":", "between the rule's name and its condition");
            new RuleParser(_tokens, _layerNames).Parse(ref rule);
            ExpectEndOfStatement(
                "a clause or the next statement",
                rule.Where is null ? RuleParser.ClauseWords : ["and", "or", .. RuleParser.ClauseWords]
            );
            rule = rule with { IsBroken = false };
        }
        finally
        {
            _rules.Add(rule);
        }
    }

    /// <summary>A misspelt statement keyword belongs to the next statement, and is left for that one to report.</summary>
    private void ExpectEndOfStatement(string expected, string[] continuations)
    {
        var next = _tokens.Current;
        if (!_tokens.AtEnd && !next.IsAny(TokenReader.StatementWords) && !(next.StartsLine && _tokens.Peek(2).Is(":")))
        {
            throw _tokens.Unexpected(
                expected,
                Spelling.Closest(next.Value, [.. continuations, .. TokenReader.StatementWords]) is { } meant
                    ? $"Did you mean '{meant}'?"
                    : ""
            );
        }
    }
}
