using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Gives each slot's box; an empty box keeps the slot out of an index.</summary>
internal interface IBoxSource
{
    Box BoxOf(int slot);
}
