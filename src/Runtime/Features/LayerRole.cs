namespace TopologyDsl;

internal enum LayerRole
{
    Given,

    /// <summary>Worked out from another layer, and read-only.</summary>
    Derived,

    /// <summary>The gaps or nodes of one rule. Users never see it as a layer.</summary>
    Places,
}
