namespace TopologyDsl.Cli;

/// <summary>Shows what a file's columns hold, so that the data can settle what their names leave open.</summary>
internal sealed class Lookahead(InputFile file)
{
    public const int SampleSize = 200;

    /// <summary>Stands for the id that a format has a place of its own for.</summary>
    public const int BuiltInId = -2;

    public string[][] Sample(params int[] columns) => [.. Rows(columns).Take(SampleSize)];

    /// <summary>From the start of the file, for as long as the caller goes on. A pipe shows only the record in hand.</summary>
    public IEnumerable<string[]> Rows(params int[] columns)
    {
        using var again = file.Reopen();
        if (again is null)
        {
            yield return RowOf(file.Source, columns);
            yield break;
        }

        for (bool isFirst = true; MoveToGoodRecord(again); isFirst = false)
        {
            if (!(isFirst && UnitsRow.IsOne(again)))
                yield return RowOf(again, columns);
        }
    }

    private static string[] RowOf(RecordSource source, int[] columns) => Array.ConvertAll(columns, column => column switch
            {
                BuiltInId => source.BuiltIn(Role.Id).ToString(),
                >= 0 when column < source.Columns.Count && !CellValues.MeansMissing(source[column]) => source[column].ToString(),
                _ => "",
            });

    private bool MoveToGoodRecord(RecordSource source)
    {
        while (true)
        {
            file.Terminal.Interruption.ThrowIfCancellationRequested();
            try
            {
                return source.MoveNext();
            }
            catch (BadRecordException)
            {
                // The real reading reports it, in its place.
            }
            catch (UserException)
            {
                return false;
            }
        }
    }
}
