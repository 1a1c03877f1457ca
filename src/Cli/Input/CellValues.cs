using System.Buffers;

namespace TopologyDsl.Cli;

/// <summary>Converts one file's cells to ids, numbers, times and fields, or says why they are none.</summary>
internal sealed class CellValues
{
    private static readonly object True = true,
        False = false;
    private static readonly string[] Yes = ["true", "yes", "y", "t", "1", "wahr", "vrai", "verdadero"],
        No = ["false", "no", "n", "f", "0", "falsch", "faux", "falso"];
    private static readonly string[] Missing = ["null", "na", "n/a", "#n/a", "nan", "none", "-", "\\n"];

    private static readonly SearchValues<char> AngleMarks = SearchValues.Create("NSEWnsew°º˚d:'′’ ");

    private readonly InputFile _file;
    private readonly Func<ColumnMap?> _columns;
    private readonly NumberParser _numbers;
    private readonly TimeParser _times;

    public CellValues(InputFile file, Func<ColumnMap?> columns)
    {
        (_file, _columns, _numbers) = (file, columns, new(file.Source, file.Options.Decimal));
        _times = new(_numbers, OrderOfDates);
    }

    public static bool MeansMissing(in Cell cell) => cell.IsNull || IsOneOf(cell.Text, Missing);

    /// <summary>Text ids keep their spelling, such as 00501 and 0E0.</summary>
    public object Key(in Cell cell, Type type) =>
        type == typeof(string) ? cell.ToString()
        : type == typeof(long)
            ? _numbers.ParseInteger(cell)
                ?? throw new BadRecordException($"the id {cell.Quoted()} is not a whole number, and the layer has 'key integer'")
        : Guid.TryParse(cell.Text, out var guid) ? guid
        : throw new BadRecordException($"the id {cell.Quoted()} is not a guid, and the layer has 'key guid'");

    public double? Number(in Cell cell, string what, bool isDegrees = false) =>
        cell.IsBlank
            ? null
            : _numbers.Parse(cell, isDegrees) ?? throw new BadRecordException($"its {what}, {cell.Quoted()}, is not a number");

    /// <summary>Degrees may also come with minutes, seconds and a hemisphere.</summary>
    public double? Coordinate(in Cell cell, bool isX, bool isDegrees)
    {
        if (isDegrees && cell.Text.ContainsAny(AngleMarks) && Angles.Parse(cell.Text.ToString(), isX) is { } angle)
            return angle;
        return Number(cell, isX ? "x or longitude" : "y or latitude", isDegrees);
    }

    public DateTimeOffset? Time(in Cell cell, TimeUnit unit = TimeUnit.BySize) =>
        cell.IsBlank
            ? null
            : _times.Parse(cell, unit)
                ?? throw new BadRecordException(
                    $"{cell.Quoted()} is not a time. Use ISO 8601, such as 2024-01-31T12:00:00Z, or Unix seconds"
                );

    public object? Field(in Cell cell, Field field)
    {
        string list = field.Type >= FieldType.TextList && !cell.IsNull ? cell.ToString() : "";
        object? value =
            cell.IsNull && field.Type < FieldType.TextList
                ? null
                : field.Type switch
                {
                    FieldType.TextList => Array.ConvertAll(ListText.Split(list), Update.AsTyped),
                    FieldType.IntegerList => ParameterValues.Integers(list),
                    FieldType.Time => _times.Parse(cell),
                    FieldType.Text => Update.AsTyped(cell.ToString()),
                    FieldType.Number => _numbers.Parse(cell),
                    FieldType.Integer => _numbers.ParseInteger(cell),
                    _ => cell.Typed is true or 1L || IsOneOf(cell.Text, Yes) ? True
                    : cell.Typed is false or 0L || IsOneOf(cell.Text, No) ? False
                    : null,
                };
        if (value is not null || (field.IsOptional && MeansMissing(cell)))
            return value;

        string type = ParameterValues.TypeName(field.Type);
        throw new BadRecordException(
            MeansMissing(cell)
                ? $"the field '{field.Name}' has no value. If that is allowed, declare it as '{type}?'"
                : $"the field '{field.Name}' is declared as {type}, but its value is {cell.Quoted()}"
        );
    }

    private static bool IsOneOf(ReadOnlySpan<char> text, string[] words)
    {
        foreach (string word in words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        }

        return false;
    }

    /// <summary>Looks ahead through the file for a day past the twelfth. Dates written with dots are day first everywhere.</summary>
    private DateOrder OrderOfDates(string date) =>
        _file.Options.DateOrder
        ?? TimeParser.OrderShownBy(date)
        ?? (date.IndexOf('.') is 1 or 2 ? DateOrder.Dmy : LookAhead())
        ?? throw new UserException(
            $"{_file.Source.Path}, {_file.Source.Place}: '{date}' could be day first or month first. "
                + "Settle it with --date-order dmy or --date-order mdy."
        );

    private DateOrder? LookAhead()
    {
        using var again = _file.Reopen();
        int column = _columns() is { } map ? (map.Time.Date >= 0 ? map.Time.Date : map[Role.Time]) : -1;
        for (bool more = again is not null; more;)
        {
            try
            {
                more = again!.MoveNext();
                if (
                    more
                    && TimeParser.OrderShownBy(
                        (column >= 0 && column < again.Columns.Count ? again[column] : again.BuiltIn(Role.Time)).ToString()
                    )
                        is { } order
                )
                {
                    return order;
                }
            }
            catch (BadRecordException)
            {
                // The real reading reports it when it gets there.
            }
        }

        return null;
    }
}
