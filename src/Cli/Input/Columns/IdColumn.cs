namespace TopologyDsl.Cli;

/// <summary>Chooses the column of ids. Exports often have one called id that is all zeros, or only numbers the rows.</summary>
internal static class IdColumn
{
    private const int MostRowsWeighed = 200_000;

    /// <summary>The first candidate that does not hold one value throughout.</summary>
    /// <returns>The column, and whether the format's own ids count.</returns>
    public static (int Column, bool UsesBuiltIn) OfLayer(Header header)
    {
        int usual = header.Find(Role.Id);
        bool hasBuiltIn = !header.File.Source.BuiltIn(Role.Id).IsBlank;
        if (hasBuiltIn && !IsConstant(header, Lookahead.BuiltInId))
            return (usual, true);
        if (!hasBuiltIn && (usual < 0 || !IsConstant(header, usual)))
            return (usual, true);

        int other = header
            .FreeColumns(ColumnNames.For(Role.Id, header.Layer.Name))
            .FirstOrDefault(column => !IsConstant(header, column), -1);
        string instead = other < 0 ? "its features are numbered" : $"'{header.NameOf(other)}' gives the ids";
        header.File.Warn(
            $"'{header.NameOf(hasBuiltIn ? Lookahead.BuiltInId : usual)}' has one value throughout, so {instead}. To name a column, "
                + "add --column id=…."
        );
        return (other, false);
    }

    /// <returns>The column, and whether the format's own ids count.</returns>
    public static (int Column, bool UsesBuiltIn) OfFeed(Header header)
    {
        int usual = header.Find(Role.Id);
        bool hasBuiltIn = !header.File.Source.BuiltIn(Role.Id).IsBlank;
        int first = hasBuiltIn ? Lookahead.BuiltInId : usual;
        int[] things = header.FreeColumns(ColumnNames.OfMovingThings(header.Layer.Name));
        if (
            things is not [var thing, ..]
            || things.Contains(first)
            || header.File.Layer is null
            || (hasBuiltIn && header.File.Source is not JsonSource)
        )
        {
            return (usual, true);
        }

        if (first == -1 || HoldsNoIds(header, first, thing))
        {
            header.File.Note($"'{header.NameOf(thing)}' gives the ids.");
            return (thing, false);
        }

        if (NumbersRows(header, first, thing))
        {
            throw header.Doubt(
                $"'{header.NameOf(first)}' is different in every row while '{header.NameOf(thing)}' repeats, so either may name what moves",
                $"{header.Option("id", thing)} or {header.Option("id", first)}"
            );
        }

        return (usual, true);
    }

    private static bool IsConstant(Header header, int column)
    {
        using var values = header.Data.Rows(column).Select(row => row[0]).GetEnumerator();
        string? first = values.MoveNext() ? values.Current : null;
        bool hasSecond = false;
        while (values.MoveNext())
        {
            if (values.Current != first)
                return false;
            hasSecond = true;
        }
        return hasSecond;
    }

    /// <summary>One device's log rightly has one id, unless that is a filler or the other column tells several apart.</summary>
    private static bool HoldsNoIds(Header header, int column, int thing) =>
        IsConstant(header, column) && (header.Data.Rows(column).First()[0] is "0" or "" || !IsConstant(header, thing));

    private static bool NumbersRows(Header header, int column, int thing)
    {
        HashSet<string> ids = [];
        HashSet<string> things = [];
        bool thingRepeats = false;
        foreach (string[] row in header.Data.Rows(column, thing).Take(MostRowsWeighed))
        {
            if (!ids.Add(row[0]))
                return false;
            thingRepeats |= row[1].Length > 0 && !things.Add(row[1]);
        }
        return thingRepeats;
    }
}
