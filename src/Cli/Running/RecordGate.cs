namespace TopologyDsl.Cli;

/// <summary>Lets good records through. A bad one stops the run, or under <c>--skip-bad</c> is counted.</summary>
internal sealed class RecordGate(bool skipsBad, Terminal terminal)
{
    private const int MostSkipsShown = 10;

    public long Skipped { get; private set; }

    /// <summary>Moves to the next good record.</summary>
    public bool Advance(UpdateReader reader)
    {
        while (true)
        {
            try
            {
                bool found = reader.MoveNext();
                if (reader.WasEmpty)
                    terminal.Warn($"{reader.Source.Path} has no records.");
                return found;
            }
            catch (BadRecordException bad)
            {
                Skip(reader, bad.Message);
            }
        }
    }

    /// <returns>False if the record was bad, and skipped.</returns>
    public bool Apply(UpdateReader reader)
    {
        try
        {
            reader.Update.Layer?.Apply(reader.Update);
            return true;
        }
        catch (BadRecordException bad)
        {
            Skip(reader, bad.Message);
            return false;
        }
    }

    public void Skip(UpdateReader reader, string reason)
    {
        string message = $"{reader.Source.Path}, {reader.Source.Place}: {reason}.";
        if (!skipsBad)
            throw new UserException($"{message} To go on without it, add --skip-bad.");
        if (++Skipped <= MostSkipsShown)
            terminal.Warn($"skipped {message}{(Skipped == MostSkipsShown ? " Any more are only counted." : "")}");
    }
}
