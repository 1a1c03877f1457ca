using System.Globalization;
using System.Security;
using System.Text;
using Microsoft.CodeAnalysis.CSharp;

namespace TopologyDsl.Generator.Emit;

/// <summary>
/// Writes indented C#. Users' text goes in only through <see cref="Literal(string)"/>, <see cref="Comment"/> and <see cref="Summary"/>.
/// </summary>
internal sealed class CodeWriter
{
    private const int LongestComment = 400;

    private readonly StringBuilder _code = new();
    private int _depth;
    private bool _atBlockStart = true;

    public static string Literal(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    public static string Literal(long value) => value.ToString(CultureInfo.InvariantCulture);

    public static string Literal(bool value) => value ? "true" : "false";

    /// <summary>The shortest form that reads back exactly. "R" does not promise that on .NET Framework.</summary>
    public static string Literal(double value)
    {
        if (double.IsInfinity(value))
            return value > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity";
        string text = value.ToString("G15", CultureInfo.InvariantCulture);
        bool isExact = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed) && parsed == value;
        text = isExact ? text : value.ToString("G17", CultureInfo.InvariantCulture);
        return text.IndexOfAny(['.', 'E']) < 0 ? $"{text}.0" : text;
    }

    public void Line(string line)
    {
        _code.Append(' ', line[0] == '#' ? 0 : 4 * _depth).Append(line).Append('\n');
        _atBlockStart = false;
    }

    /// <summary>A blank line, unless a block has just opened.</summary>
    public void Gap()
    {
        _code.Append(_atBlockStart ? "" : "\n");
        _atBlockStart = true;
    }

    public void Comment(string text) => Line($"// {OneLine(text)}".TrimEnd());

    /// <summary>A rule and how it runs, as a comment.</summary>
    public void Plan(Planning.RulePlan plan)
    {
        Comment($"{plan.Rule.Name}: {plan.Rule.Text}");
        foreach (var (label, value) in plan.Describe())
            Comment($"  {label + ":",-10} {value}");
    }

    public void Summary(string text) => Line($"/// <summary>{SecurityElement.Escape(OneLine(text))}</summary>");

    public void Open(string head)
    {
        Line(head);
        Line("{");
        (_depth, _atBlockStart) = (_depth + 1, true);
    }

    public void Close()
    {
        _depth--;
        Line("}");
    }

    public override string ToString() => _code.ToString();

    /// <summary>Without anything that could end a comment's line, reorder it on screen, or be illegal in XML.</summary>
    private static string OneLine(string text) =>
        string.Concat(
            (text.Length <= LongestComment ? text : $"{text.Substring(0, LongestComment)}…").Select(c =>
                char.GetUnicodeCategory(c)
                    is UnicodeCategory.Control
                        or UnicodeCategory.Format
                        or UnicodeCategory.Surrogate
                        or UnicodeCategory.LineSeparator
                        or UnicodeCategory.ParagraphSeparator
                        or UnicodeCategory.OtherNotAssigned
                    ? '\uFFFD'
                    : c
            )
        );
}
