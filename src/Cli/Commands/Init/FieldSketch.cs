using System.Globalization;
using System.Text;

namespace TopologyDsl.Cli;

/// <summary>The narrowest field that holds every value of a column.</summary>
internal sealed class FieldSketch(string column)
{
    private bool _allIntegers = true;
    private bool _allNumbers = true;
    private bool _allBools = true;
    private long _values;

    /// <summary>Null if no name that a rule can use would find the column.</summary>
    public string? Name { get; } = NameFor(column);

    public bool IsNumeric => _values > 0 && _allNumbers;

    public void Add(in Cell cell)
    {
        if (cell.IsBlank || CellValues.MeansMissing(cell))
            return;

        _values++;
        string text = cell.ToString();

        // Leading zeros belong to a code, and 1,234 could be two numbers.
        bool isCode = text is ['0', >= '0' and <= '9', ..];
        bool isPlain =
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number);
        _allBools &= text.ToLowerInvariant() is "true" or "false";
        _allIntegers &= long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _);
        _allNumbers = _allNumbers && !isCode && (isPlain || NumberParser.MarkShownBy(text) is not null);
    }

    public string TypeFor(long records)
    {
        string type = this switch
        {
            { _values: 0 } => "text",
            { _allBools: true } => "bool",
            { _allNumbers: true, _allIntegers: true } => "integer",
            { _allNumbers: true } => "number",
            _ => "text",
        };
        return _values < records ? $"{type}?" : type;
    }

    private static string? NameFor(string column)
    {
        string plain = ColumnNames.Plain(column);
        string spaced = string.Join('_', ColumnNames.Words(column));
        string name = ColumnNames.Plain(spaced) == plain ? spaced : plain;
        return name is [>= 'a' and <= 'z', ..] && Ascii.IsValid(name) && name.Length <= 60 && name != "id" ? name : null;
    }
}
