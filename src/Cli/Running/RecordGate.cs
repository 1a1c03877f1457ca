namespace TopologyDsl.Cli;

/// <summary>Lets good records through. A bad one stops the run, or under <c>--skip-bad</c> is counted.</summary>
internal sealed class RecordGate(bool skipsBad, Terminal terminal)
{
    private const int MostSkipsShown = 10;

    /// <summary>Told of each record that is skipped, while its reader still stands at it.</summary>
    public event Action<IRecord>? Skipping;

    public long Skipped { get; private set; }

    /// <summary>Moves to the next good record.</summary>
    public bool Advance(IUpdates reader)
    {
        while (true)
        {
            try
            {
                bool found = reader.MoveNext();
                if (reader.WasEmpty)
                    terminal.Warn($"{reader.Path} has no records.");
                return found;
            }
            catch (BadRecordException bad)
            {
                Skip(reader, bad.Message);
            }
        }
    }

    /// <returns>False if the record was bad, and skipped.</returns>
    public bool Apply(IRecord reader)
    {
        try
        {
            if (reader.Update.Layer is { } layer)
                layer.Apply(reader.Update);
            else
                Array.ForEach(reader.Update.Settings, setting => setting.Parameter.BoxedValue = setting.Value);
            return true;
        }
        catch (BadRecordException bad)
        {
            Skip(reader, bad.Message);
            return false;
        }
    }

    public void Skip(IRecord reader, string reason)
    {
        string message = $"{reader.Path}, {reader.Place}: {reason}.";
        if (!skipsBad)
            throw new UserException($"{message} To go on without it, add --skip-bad.");
        Skipping?.Invoke(reader);
        if (++Skipped <= MostSkipsShown)
            terminal.Warn($"skipped {message}{(Skipped == MostSkipsShown ? " Any more are only counted." : "")}");
    }
}
