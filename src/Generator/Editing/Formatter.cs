using System.Text;
using System.Text.RegularExpressions;

namespace TopologyDsl.Generator.Editing;

/// <summary>
/// Evens out the spaces and indents, starts each statement on a line, and lines neighbours up after their colons. Comments and the
/// author's other line breaks stay.
/// </summary>
internal sealed class Formatter
{
    private static readonly string[] Spaced = ["<=", ">=", "!=", "<>", "==", "<", ">", "=", "+", "*", "%", "{", "}"];
    private static readonly Regex LineBreak = new("\r\n|[\n\r\u0085\u2028\u2029]");
    private static readonly Regex Head = new(@"^(?:layer|rule|forbid|param) [^\s:]+:(?= [^/])", RegexOptions.IgnoreCase);

    private readonly List<string> _lines = [];
    private readonly StringBuilder _line = new();

    public static string Format(string text)
    {
        string formatted = string.Concat(new Formatter().Lay(text).Select(line => line + (text.Contains("\r\n") ? "\r\n" : "\n")));
        return ValuesOf(formatted).SequenceEqual(ValuesOf(text)) ? formatted : text;

        static IEnumerable<(TokenKind, string)> ValuesOf(string text) => Lexer.Read(text).Select(token => (token.Kind, token.Value));
    }

    private static bool NeedsSpace(Token before, Token token)
    {
        if (token.IsAny(",", ")", "]", ".", "?", ":") || before.IsAny("(", "[", "."))
            return false;
        return before.IsAny(",", ":") || before.IsAny(Spaced) || token.IsAny(Spaced) || token.Span.Start > before.Span.End;
    }

    private List<string> Lay(string text)
    {
        for (var tokens = new TokenReader(text, _ => default); ; tokens.Take())
        {
            var token = tokens.Current;
            int gapStart = tokens.Index == 0 ? 0 : tokens.Peek(-1).Span.End;
            bool isStatement =
                tokens.AtStatement || tokens.AtEnd || (token.Is("topology") && token.StartsLine && tokens.Peek(1).Kind == TokenKind.Word);
            string indent = isStatement ? "" : "    ";
            TakeGap(text.Substring(gapStart, token.Span.Start - gapStart), indent);
            if (isStatement)
                EndLine();
            if (tokens.AtEnd)
                break;

            if (_line.Length == 0)
                _line.Append(token.Is("}") ? "" : indent);
            else if (NeedsSpace(tokens.Peek(-1), token))
                _line.Append(' ');
            _line.Append(text, token.Span.Start, token.Span.Length);
        }

        if (_lines is [.., ""])
            _lines.RemoveAt(_lines.Count - 1);
        Align();
        return _lines;
    }

    /// <summary>Between two tokens there are only spaces, line breaks and comments.</summary>
    private void TakeGap(string gap, string indent)
    {
        string[] lines = LineBreak.Split(gap);
        for (int i = 0; i < lines.Length; i++)
        {
            if (lines[i].IndexOf("//", StringComparison.Ordinal) is >= 0 and var start)
                _line.Append(_line.Length == 0 ? indent : " ").Append(lines[i].Substring(start).TrimEnd());
            if (i == lines.Length - 1)
                return;
            if (_line.Length == 0 && _lines is [.., not ""])
                _lines.Add("");
            EndLine();
        }
    }

    private void EndLine()
    {
        if (_line.Length > 0)
            _lines.Add(_line.ToString());
        _line.Clear();
    }

    private void Align()
    {
        int[] heads = [.. _lines.Select(line => Head.Match(line).Length)];
        for (int first = 0; first < heads.Length; first++)
        {
            int[] run = [.. Enumerable.Range(first, heads.Length - first).TakeWhile(index => heads[index] > 0)];
            int widest = run.Select(index => heads[index]).DefaultIfEmpty().Max();
            foreach (int index in run)
                _lines[index] = _lines[index].Insert(heads[index], new string(' ', widest - heads[index]));
            first += run.Length;
        }
    }
}
