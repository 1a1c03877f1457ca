namespace TopologyDsl.Cli;

/// <summary>The column that gives a feed's times, and what its numbers count.</summary>
/// <param name="Column">-1 for none.</param>
/// <param name="Date">A column of dates, beside one that may hold only times of day.</param>
/// <param name="Unit">What its numbers count.</param>
internal readonly record struct TimeColumn(int Column, int Date, TimeUnit Unit)
{
    /// <summary>Unix seconds in 1973. In a column that is not plainly called a time, a smaller number is a duration.</summary>
    private const double EarliestLikely = 1e8;

    public static TimeColumn None { get; } = new(-1, -1, TimeUnit.BySize);

    public static TimeColumn Choose(Header header)
    {
        var usual = At(header, header.Find(Role.Time));
        if (header.Chosen("time") is not null || header.File.Layer is null || !header.File.Source.BuiltIn(Role.Time).IsBlank)
            return usual;

        int[] columns =
            usual.Column >= 0
                ?
                [
                    usual.Column,
                    .. header.FreeColumns(ColumnNames.For(Role.Time, header.Layer.Name)).Where(column => header.PlainOf(column) != "date"),
                ]
                : [];
        if (usual.Column < 0 || header.PlainOf(usual.Column) == "date")
            columns = [.. columns, .. header.FreeColumns().Where(column => ColumnWords.MayBeTime(header.NameOf(column)))];
        if (columns.All(column => column == usual.Column))
            return usual;

        var readable = columns
            .Distinct()
            .Select(column => At(header, column))
            .Where(each => each.HoldsTimes(header, isPlainlyNamed: each.Column == usual.Column))
            .ToList();
        int[] joinedDates = [.. readable.Where(each => each.HasTimesOfDay(header)).Select(each => each.Date)];
        readable.RemoveAll(each => joinedDates.Contains(each.Column));

        // A bare date beside the time of the fix is a birthday or a service day.
        if (readable.Exists(each => each.ShowsHours(header)))
            readable.RemoveAll(each => !each.ShowsHours(header) && (each != usual || header.PlainOf(each.Column) == "date"));
        if (readable is not [var chosen, ..])
            return usual;
        if (!readable.TrueForAll(other => other == chosen || chosen.AgreesWith(other, header)))
        {
            throw header.Doubt(
                $"{header.List(readable.Select(each => each.Column))} give different times",
                $"{header.Option("time", readable[^1].Column)}, or the like"
            );
        }

        if (chosen != usual)
            header.File.Note($"'{header.NameOf(chosen.Column)}' gives the times.");
        return chosen;
    }

    private static TimeColumn At(Header header, int column)
    {
        if (column < 0)
            return None;

        string sibling = header.PlainOf(column).Replace("time", "date");
        int date = Enumerable
            .Range(0, header.Count)
            .Where(other => other != column && header.PlainOf(other) is var name && (name == sibling || name == "date"))
            .FirstOrDefault(-1);
        return new(column, date, UnitOf(header, column));
    }

    private static TimeUnit UnitOf(Header header, int column)
    {
        string[] words = ColumnNames.Words(header.NameOf(column));
        switch (words.LastOrDefault())
        {
            case "ms" or "msec" or "millis" or "milliseconds":
                return TimeUnit.Milliseconds;
            case "usec" or "micros" or "microseconds":
            case "us" when !words.Contains("date"):
                return TimeUnit.Microseconds;
            case "ns" or "nanos" or "nanoseconds":
                return TimeUnit.Nanoseconds;
        }

        // Most files show at once that they have none.
        var numbers = NumbersOf(header);
        var cell = header.File.Source[column];
        if (cell.Typed is DateTimeOffset || cell.Text.Contains(':') || numbers.Parse(cell) > EarliestLikely)
            return TimeUnit.BySize;

        double[] values = [.. header.Data.Sample(column).Select(row => numbers.Parse(Cell.OfText(row[0]))).OfType<double>()];
        bool isCalledDate = header.PlainOf(column).Contains("date");
        if (!SpreadsheetDates.Fit(values, isCalledDate))
            return TimeUnit.BySize;

        header.File.Note($"the numbers in '{header.NameOf(column)}' are read as a spreadsheet's dates, which count days from 1900.");
        return TimeUnit.SpreadsheetDays;
    }

    /// <summary>A doubt about the decimal mark is left for the real reading to raise.</summary>
    private static NumberParser NumbersOf(Header header) =>
        new(header.File.Source, header.File.Options.Decimal ?? header.File.Source.Decimal ?? DecimalMark.Point);

    private bool HasTimesOfDay(Header header) =>
        Date >= 0 && Array.Exists(header.Data.Sample(Column), row => TimeParser.IsTimeOfDay(row[0]));

    private bool ShowsHours(Header header) => Array.Exists(Times(header, DateOrder.Dmy), time => time?.TimeOfDay > TimeSpan.Zero);

    private bool HoldsTimes(Header header, bool isPlainlyNamed) =>
        Times(header, DateOrder.Dmy)
            .Concat(Times(header, DateOrder.Mdy))
            .Any(time => time is { } found && (isPlainlyNamed || found.ToUnixTimeSeconds() > EarliestLikely));

    /// <summary>One may be the other without its fractions of a second.</summary>
    private bool AgreesWith(TimeColumn other, Header header)
    {
        var self = this;
        return Enum.GetValues<DateOrder>()
            .Any(order =>
                self.Times(header, order)
                    .Zip(other.Times(header, order))
                    .All(pair => !((pair.First - pair.Second)?.Duration().TotalSeconds >= 1))
            );
    }

    private DateTimeOffset?[] Times(Header header, DateOrder order)
    {
        var parser = new TimeParser(NumbersOf(header), _ => order);
        var unit = Unit;
        return Array.ConvertAll(header.Data.Sample(Column, Date), row =>
            row[0].Length == 0 ? null : parser.Parse(Cell.OfText(TimeParser.Joined(row[1], row[0])), unit)
        );
    }
}
