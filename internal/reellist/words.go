package reellist

import "linewatch/internal/sheet"

// The keys also name the columns in refusals.
const (
	keyID          = "reel ID"
	keyPart        = "part"
	keyQuantity    = "quantity"
	keyVendor      = "vendor"
	keyLot         = "lot"
	keyDateCode    = "date code"
	keyLighting    = "lighting class"
	keyMoisture    = "moisture level"
	keyLife        = "floor life"
	keyFeeder      = "feeder ID"
	keyQuarantined = "quarantined"
)

// fieldKeys holds the fields that plant.ReelEntry.Check names otherwise.
var fieldKeys = map[string]string{
	"id": keyID, "date_code": keyDateCode, "lighting_class": keyLighting,
	"moisture_level": keyMoisture, "floor_life_hours": keyLife, "feeder": keyFeeder,
}

// In each list the vaguest headings come last: beside "Reel ID", "ID" is a row
// counter, and beside "Part No", "Material" may be a description.
var columns = []sheet.Column{
	{Key: keyID, Required: true, Names: []string{
		"Reel ID", "Reel No", "Reel Number", "Reel Barcode", "Reel Code", "Reel UID", "UID", "DID", "Unique ID", "Package ID",
		"料盤編號", "料盘编号", "リールID", "Reel", "Serial No", "Serial Number", "Barcode", "ID",
	}},
	{Key: keyPart, Required: true, Names: []string{
		"Part No", "Part Number", "Part Num", "Part Nr", "P/N", "Part Code", "Part ID", "Customer Part Number", "Customer P/N", "Part",
		"Material No", "Material Number", "Item No", "Item Number", "Item Code", "Article No", "Article Number", "料號", "料号", "品番",
		"Material", "MPN", "Manufacturer Part Number", "Mfr Part Number", "Mfr Part No", "Mfr P/N", "Article", "Component",
	}},
	{Key: keyQuantity, Required: true, Names: []string{
		"Remaining Quantity", "Remaining Qty", "Quantity Left", "Qty Left", "Quantity", "Qty", "Quantity (pcs)", "Qty (pcs)",
		"數量", "数量", "Remaining", "Pieces", "Pcs", "Count",
	}},
	{Key: keyVendor, Names: []string{"Vendor", "Vendor Name", "Supplier", "Supplier Name", "Manufacturer", "Maker", "Mfr", "Mfg", "供應商", "供应商", "メーカー"}},
	{Key: keyLot, Names: []string{
		"Lot", "Lot No", "Lot Number", "Lot Nr", "Lot Code", "Lot ID", "Batch", "Batch No", "Batch Number", "Batch Code", "Batch ID",
		"Lot/Batch", "Vendor Lot", "Supplier Lot", "批號", "批号", "ロット",
	}},
	{Key: keyDateCode, Names: []string{"Date Code", "D/C"}},
	{Key: keyLighting, Names: []string{"Lighting Class", "Lighting", "Light Class", "Brightness Class", "LED Class", "LED Bin"}},
	{Key: keyMoisture, Names: []string{"Moisture Level", "Moisture Sensitivity Level", "MSL", "MSL Level", "MS Level", "MSD Level", "Moisture"}},
	{Key: keyLife, Names: []string{"Floor Life Hours", "Floor Life (h)", "Floor Life (hrs)", "Floor Life"}},
	{Key: keyFeeder, Names: []string{"Feeder ID", "Feeder No", "Feeder Number", "Feeder Serial", "Feeder Barcode", "Feeder"}},
	{Key: keyQuarantined, Names: []string{"Quarantined", "Quarantine", "Blocked", "On Hold"}},
}

var yesNo = map[string]bool{
	"yes": true, "y": true, "true": true, "1": true, "x": true,
	"no": false, "n": false, "false": false, "0": false,
}
