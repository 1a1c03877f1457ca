using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>What an update gives. Whatever it leaves out keeps its value, unless the feature has expired.</summary>
[Flags]
internal enum UpdateParts : byte
{
    Shape = 1,
    Fields = 2,
    Whole = Shape | Fields,
    Removal = 4,
}
