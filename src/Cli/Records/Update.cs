namespace TopologyDsl.Cli;

/// <summary>What one record says. Whatever it leaves out keeps its value. One object is reused for a whole file.</summary>
internal sealed class Update : FeatureUpdate
{
    /// <summary>Null for a record that only moves the clock.</summary>
    public LayerView? Layer { get; set; }

    /// <summary>When it arrived, if the record says.</summary>
    public DateTimeOffset? Received { get; set; }

    /// <summary>The time of the evaluation that it belongs to.</summary>
    public DateTimeOffset? DueAt => Received ?? Time;

    /// <summary>For a record with no layer, the parameters that it sets.</summary>
    public (Parameter Parameter, object Value)[] Settings { get; set; } = [];

    public Update Copy()
    {
        var copy = (Update)MemberwiseClone();
        copy.Fields = [.. Fields];
        return copy;
    }
}

/// <summary>An update, and where it was read.</summary>
internal interface IRecord
{
    string Path { get; }

    /// <summary>Such as "line 12".</summary>
    string Place { get; }

    Update Update { get; }
}

/// <summary>A run of updates. It stands at one at a time.</summary>
internal interface IUpdates : IRecord
{
    /// <summary>True just after the first call of <see cref="MoveNext"/> has found nothing.</summary>
    bool WasEmpty { get; }

    /// <exception cref="BadRecordException">This record is bad, and the next call goes on after it.</exception>
    bool MoveNext();
}
