namespace TopologyDsl.Snapshots;

/// <summary>A parameter, as a snapshot sees it.</summary>
internal interface IStoredParameter
{
    Field Field { get; }

    /// <summary>Null while it has its declared value, which a new build may then change.</summary>
    object? Chosen { get; set; }

    string? FaultOf(object value);
}
